"""What watches and rings export. Each maker's reader fills a `Log`, which becomes minutes."""
