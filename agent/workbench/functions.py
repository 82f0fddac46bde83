"""The functions of `import wavetac`: those behind the commands, with errors that name arguments."""

from agent.arena import experiment
from agent.arena.analysis import statistics
from agent.training import result, trainer
from agent.workbench import replaying, reproduction, tuning
from agent.workbench.messages import naming_arguments
from agent.workbench.rl import make_sb3_env as make_sb3_env
from forecaster import backtesting, forecasting, series
from strategies.wholesale.learned import policy

Difference = statistics.Difference
GameError = experiment.GameError
PolicyBidder = policy.PolicyBidder
Progress = experiment.Progress
Results = experiment.Results
Replay = replaying.Replay
Reproduction = reproduction.Reproduction
Training = result.Training
Tuning = tuning.Tuning

compare = naming_arguments(experiment.compare)
play = naming_arguments(experiment.play)
tournament = naming_arguments(experiment.tournament)
join = naming_arguments(experiment.join)
report = naming_arguments(experiment.report)
read_results = naming_arguments(experiment.read_results)
replay = naming_arguments(replaying.replay)
reproduce = naming_arguments(reproduction.reproduce)
tune = naming_arguments(tuning.tune)
train = naming_arguments(trainer.train)
forecast = naming_arguments(forecasting.forecast, series.read_series)
backtest = naming_arguments(backtesting.backtest, series.read_series)
read_series = naming_arguments(series.read_series)
