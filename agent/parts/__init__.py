"""A broker's four parts, by name.

price       forecasts the auctions        agent/parts/price
load        forecasts customers' use      agent/parts/load
wholesale   buys and sells energy         strategies/wholesale, agent/parts/wholesale
retail      offers tariffs                strategies/retail

The parts that are here use the forecaster. Those in `strategies` need only the view.
"""

BUILT_IN = {
    "price": {
        "llwnn-market": "agent.parts.price.auctions.model:MarketNetwork",
        "llwnn-no-swarm": "agent.parts.price.auctions.model:PlacedNetwork",
        "linear-market": "agent.parts.price.auctions.model:LinearMarket",
        "hints": "agent.parts.price.hints:MarketHints",
        "constant": "agent.parts.price.naive:RunningMedian",
        "yesterday": "agent.parts.price.naive:Yesterday",
    },
    "load": {
        "profile": "agent.parts.load.weekly_profile:WeeklyProfile",
        "regression": "agent.parts.load.regression:LoadRegression",
        "shifted": "agent.parts.load.shifted:ShiftedLoad",
    },
    "wholesale": {
        "random": "strategies.wholesale.random_escalation:RandomEscalation",
        "paper": "strategies.wholesale.paper:PaperEscalation",
        "ladder": "strategies.wholesale.ladder:Ladder",
        "learned": "agent.parts.wholesale.learned:Learned",
    },
    "retail": {
        "fixed": "strategies.retail.fixed_margin:FixedMargin",
        "cost-plus": "strategies.retail.cost_plus:CostPlus",
        "time-of-use": "strategies.retail.cost_plus:TimeOfUse",
        "menu": "strategies.retail.menu:Menu",
    },
}
METHODS = {
    "price": ("train", "forecast"),
    "load": ("train", "forecast"),
    "wholesale": ("orders",),
    "retail": ("moves",),
}
OUR_PACKAGES = ("agent", "bridge", "forecaster", "strategies", "wavetac")
