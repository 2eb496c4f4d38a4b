format: 1
name: unfinished
days: 5
population: {size: 3}
