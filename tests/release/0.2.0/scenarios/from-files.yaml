format: 1
days: 6
life:
  roster_file: {file: shifts.csv, date_order: dmy, columns: {date: day, start: from, end: until}}
  replay:
    file: recording.csv
    date_order: ymd
    columns: {lux: lux}
    gain: 1.5
    from_date: 2026-04-07
    days: 4
    add_h: 1
    decimal: "."
    mask_still: false
  target: {dlmo: 21:00, from_day: 3}
