"""What the game commands say of their brokers in `--help`."""

OUR_BROKER_HELP = "baseline, enhanced, full or paper, with any part replaced: full:price=hints."
BROKER_HELP = f"{OUR_BROKER_HELP} Or FILE.jar, or run:COMMAND. LABEL@ in front names it."
