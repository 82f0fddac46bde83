"""`wavetac series`: show how files were understood."""

import sys

from agent.cli.forecasts import options


def series(
    files: options.Files,
    column: options.Column = None,
    where: options.Where = None,
    time_column: options.TimeColumn = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    stamps: options.Stamps = None,
    timezone: options.Timezone = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    trailing_zeros: options.TrailingZeros = None,
    fill: options.Fill = None,
) -> None:
    """Print the hourly series in your files as it was understood: timestamp,value."""
    source = options.file_source(
        files,
        column,
        where,
        time_column=time_column,
        date_order=date_order,
        decimal=decimal,
        stamps=stamps,
        timezone=timezone,
        encoding=encoding,
        sheet=sheet,
        trailing_zeros=trailing_zeros,
        fill=fill,
    )
    hourly = source.read(())
    for note in hourly.notes:
        options.say(note)
    hourly.values.rename("value").to_csv(
        sys.stdout, date_format="%Y-%m-%d %H:%M:%S", float_format="%.12g", lineterminator="\n"
    )
