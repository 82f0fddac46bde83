"""Finds the best night discount, and tests it on seeds that played no part in the search.

It needs the `tune` extra. With the defaults it plays 120 games.
"""

from pathlib import Path

import typer

import wavetac

NIGHT = Path(__file__).with_name("night.py")


def main(
    trials: int = 12,
    seeds: str = "1-4",
    fresh_seeds: str | None = None,
    timeslots: int = 337,
    out: Path = Path("results/discount"),
) -> None:
    found = wavetac.tune(
        f"night@enhanced:retail={NIGHT}:Discount(rate=0.0..0.4)",
        against="enhanced",
        trials=trials,
        seeds=seeds,
        fresh_seeds=fresh_seeds,
        timeslots=timeslots,
        out=out,
    )
    print(found.trials.to_string(index=False))
    lead = found.verdict.difference().typical
    print(f"The best discount is {found.values['retail.rate']:.1%}.")
    print(f"On fresh seeds it leads by {lead.estimate:,.0f} ({lead.low:,.0f} to {lead.high:,.0f}).")


if __name__ == "__main__":
    typer.run(main)
