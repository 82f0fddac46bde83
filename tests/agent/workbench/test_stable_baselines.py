"""What Stable-Baselines3 gets from the fast environment, and a bidder from its models."""

import pickle

import numpy as np
import pytest

import wavetac

sb3 = pytest.importorskip("stable_baselines3")
VecNormalize = sb3.common.vec_env.VecNormalize


def trained(**normalising):
    markets = VecNormalize(wavetac.make_sb3_env(4, seeds=[1]), **normalising)
    return sb3.PPO("MlpPolicy", markets, n_steps=24, batch_size=96, n_epochs=1, seed=0).learn(96)


def orders(bidder):
    return list(bidder.orders(wavetac.fake_view(), wavetac.fake_prices(), wavetac.fake_load()))


def test_each_episodes_reward_is_logged():
    model = trained()
    assert [episode["l"] for episode in model.ep_info_buffer] == [24] * 4
    markets = wavetac.make_sb3_env(2, seeds=[1])
    markets.reset()
    for _ in range(48):
        *_, infos = markets.step(np.zeros((2, 4)))
    assert infos[1]["episode"]["r"] == pytest.approx(infos[1]["cash"][0], rel=1e-4)


def test_a_bidder_plays_with_the_statistics_that_its_model_had():
    model = trained(clip_obs=2)
    bidder, normalised = wavetac.PolicyBidder(model), model.get_env().normalize_obs
    expected = orders(
        wavetac.PolicyBidder(lambda seen: model.predict(normalised(seen), deterministic=True)[0])
    )
    model.get_env().obs_rms.mean += 1
    assert orders(bidder) == expected != orders(wavetac.PolicyBidder(model.policy))
    assert orders(pickle.loads(pickle.dumps(bidder))) == expected


def test_a_loaded_model_asks_for_the_statistics_that_its_file_lacks(tmp_path):
    model = trained()
    model.save(tmp_path / "mine.zip")
    model.get_env().save(tmp_path / "mine.pkl")
    loaded = sb3.PPO.load(tmp_path / "mine.zip")
    bidder = wavetac.PolicyBidder(loaded, statistics=tmp_path / "mine.pkl")
    assert orders(bidder) == orders(wavetac.PolicyBidder(model))
    for statistics, message in (
        (None, "give statistics=FILE"),
        (tmp_path / "mine.zip", "is not a file that VecNormalize.save wrote"),
        ({"mean": 0}, "takes a VecNormalize or its file, not a dict"),
    ):
        with pytest.raises(ValueError, match=message):
            wavetac.PolicyBidder(loaded, statistics=statistics)


def test_normalised_rewards_alone_leave_a_bidder_and_its_fingerprint_as_they_are(tmp_path):
    model = trained(norm_obs=False)
    model.save(tmp_path / "mine.zip")
    for each in (model, sb3.PPO.load(tmp_path / "mine.zip")):
        policy, batched = wavetac.PolicyBidder(each).__getstate__()
        assert (policy.func.__name__, policy.args, batched) == ("_predicted", (each.policy,), True)
