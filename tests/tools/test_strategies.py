import moocore
import numpy as np
import pytest
from deap import algorithms, base

from kneedeap import AdaptiveAngle, GoldenSectionAngle, KneeFront, knee_angles, selKneeNSGA2, sortConeNondominated
from kneedeap.benchmarks import CKP, DEB3DK, DO2DK
from tests.knees.helpers import bowl, normalised, pairwise_fronts
from tests.tools.helpers import evolve, make_toolbox, scored, start, values

STRATEGIES = [AdaptiveAngle, GoldenSectionAngle]
PHI = (1 + 5**0.5) / 2


def volume(scaled):
    return moocore.hypervolume(scaled, ref=np.full(scaled.shape[1], 1.1))


def share_of_best_hdist(front, angle):
    scaled, angles = normalised(front), knee_angles(front)

    def score(at):
        return (angles < at).mean() * volume(scaled[angles >= at])

    return score(angle) / max(map(score, range(90, 181)))


@pytest.mark.parametrize(
    "front", [DO2DK(4, 1).front(400), CKP(3).front(400), DEB3DK(2).front(1200), bowl(400, 4), bowl(150, 5) ** 2]
)
def test_the_adaptive_angle_is_within_a_percent_of_the_best_on_a_grid(front):
    strategy, individuals = AdaptiveAngle(), scored(front)
    for _ in range(8):
        selKneeNSGA2(individuals, 100, strategy)
    assert share_of_best_hdist(front, strategy.angle) >= 0.99


def test_an_archive_that_has_been_thinned_finds_the_angle_too():
    front, strategy = bowl(2000, 3), AdaptiveAngle(archive_size=1000)
    for batch in np.split(front, 40):
        strategy(batch)
    for _ in range(8):  # with nothing new, it catches up with its target
        strategy(front[:1])
    assert share_of_best_hdist(front, strategy.angle) >= 0.99


def test_the_adaptive_angle_widens_slowly_while_the_search_advances():
    strategy, front = AdaptiveAngle(stride=2), DO2DK(1).front(100)
    assert [strategy(front - step) for step in range(4)] == [92, 94, 96, 98]
    assert strategy.exploring
    assert AdaptiveAngle(stride=2)(bowl(100, 5)) == 90.5


def test_a_run_does_not_stop_while_the_adaptive_angle_is_on_its_way():
    corners = [(0.0, 1.0), (0.2, 0.2), (1.0, 0.0)]
    hall = KneeFront()
    toolbox = make_toolbox(AdaptiveAngle(stride=0.01), lambda genes: corners[int(genes[0] * 2.999)])
    _, logbook = evolve(toolbox, 100, stall=2, halloffame=hall)
    assert (logbook.stop_reason, values(hall)) == ("converged", [(0.2, 0.2)])


def test_the_golden_search_follows_the_papers_steps():
    scaled = normalised(DO2DK(2).front(40))
    volumes, sizes = [], []

    def probe(angle):
        rows = sorted(pairwise_fronts(scaled, angle)[0])
        volumes.append(volume(scaled[rows]))
        sizes.append(len(rows))
        if len(sizes) > 1:
            return (volumes[-1] - min(volumes)) / np.ptp(volumes) * (max(sizes) - sizes[-1]) / np.ptp(sizes)
        return None

    probe(90)
    low, high, expected = 90, 180, [90]
    for _ in range(6):
        lower, upper = high - (high - low) / PHI, low + (high - low) / PHI
        low, high = (low, upper) if probe(lower) > probe(upper) else (lower, high)
        expected += [lower, upper]
    strategy = GoldenSectionAngle(elites=5)
    assert [strategy(scaled) for _ in expected] == pytest.approx(expected)
    assert len({strategy(scaled) for _ in range(20)}) > 1
    assert strategy(scaled) == strategy(scaled)
    assert low <= strategy.angle <= high


def test_the_golden_search_waits_while_a_small_front_improves():
    strategy, front = GoldenSectionAngle(elites=5), np.array([[0.0, 1.0], [1.0, 0.0]])
    assert [strategy(front - min(step, 3)) for step in range(6)] == pytest.approx([90] * 5 + [180 - 90 / PHI])


@pytest.mark.parametrize("kind", STRATEGIES)
def test_a_front_without_a_range_divides_by_nothing(kind):
    strategy = kind()
    assert all(90 <= strategy([[1, 1]] * 3) <= 180 for _ in range(30))


@pytest.mark.parametrize("kind", STRATEGIES)
def test_a_registered_strategy_is_live_and_has_no_stale_copy(kind):
    strategy, toolbox, individuals = kind(), base.Toolbox(), scored(bowl(50, 2))
    toolbox.register("angle", strategy)
    toolbox.register("select", selKneeNSGA2, angle=toolbox.angle)
    for _ in range(3):
        toolbox.select(individuals, 20)
    angle = strategy.angle
    sortConeNondominated(individuals, 20, toolbox.angle)
    assert toolbox.angle() == strategy.angle == angle > 90
    assert not hasattr(toolbox.angle, "angle")


@pytest.mark.parametrize("kind", STRATEGIES)
def test_a_second_run_of_one_toolbox_starts_afresh(kind):
    toolbox = make_toolbox(kind())
    assert evolve(toolbox) == evolve(toolbox)


@pytest.mark.parametrize("angle", [150, *STRATEGIES])
def test_deaps_own_loop_finds_the_knee(angle):
    angle = angle() if callable(angle) else angle
    toolbox, hall = make_toolbox(angle), KneeFront(angle)
    algorithms.eaMuPlusLambda(start(), toolbox, 24, 24, 0.5, 0.4, 50, halloffame=hall, verbose=False)
    assert hall[0].fitness.values == pytest.approx((8**0.5, 8**0.5), abs=0.4)
    assert hall.angle > 90


@pytest.mark.parametrize("kind", STRATEGIES)
def test_a_strategy_refuses_another_problem_until_it_is_reset(kind):
    strategy = kind()
    strategy(bowl(9, 2))
    with pytest.raises(ValueError, match="reset"):
        strategy(bowl(9, 3))
    strategy.reset()
    assert strategy(bowl(9, 3)) == kind()(bowl(9, 3))


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        (AdaptiveAngle, "archive_size"),
        (AdaptiveAngle, "stride"),
        *((GoldenSectionAngle, n) for n in ("elites", "tolerance")),
    ],
)
def test_bad_settings_are_refused(kind, name):
    with pytest.raises(ValueError, match=f"{name} is -1"):
        kind(**{name: -1})
