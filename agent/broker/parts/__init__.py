"""A broker's four parts, by name.

price       forecasts the auctions        agent/broker/parts/price
load        forecasts customers' use      agent/broker/parts/load
wholesale   buys and sells energy         strategies/wholesale
retail      offers tariffs                strategies/retail
"""

BUILT_IN = {
    "price": {
        "llwnn-market": "agent.broker.parts.price.auctions.model:MarketNetwork",
        "llwnn-no-retraining": "agent.broker.parts.price.auctions.model:CorrectedNetwork",
        "llwnn-no-swarm": "agent.broker.parts.price.auctions.model:PlacedNetwork",
        "linear-market": "agent.broker.parts.price.auctions.model:LinearMarket",
        "llwnn-paper": "agent.broker.parts.price.past_prices:PastPriceNetwork",
        "hints": "agent.broker.parts.price.hints:MarketHints",
        "constant": "agent.broker.parts.price.naive:RunningMedian",
        "yesterday": "agent.broker.parts.price.naive:Yesterday",
    },
    "load": {
        "profile": "agent.broker.parts.load.weekly_profile:WeeklyProfile",
        "regression": "agent.broker.parts.load.regression:LoadRegression",
        "shifted": "agent.broker.parts.load.shifted:ShiftedLoad",
    },
    "wholesale": {
        "random": "strategies.wholesale.random_escalation:RandomEscalation",
        "paper": "strategies.wholesale.paper:PaperEscalation",
        "ladder": "strategies.wholesale.ladder:Ladder",
        "learned": "strategies.wholesale.learned.bidder:Learned",
        "first-learned": "strategies.wholesale.learned.bidder:FirstLearned",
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
OUR_PACKAGES = ("agent", "bridge", "forecaster", "strategies", "wavetac", "wavetac_numba")
