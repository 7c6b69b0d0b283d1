"""The values that steer the planner's search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    """Every value of the planner that was chosen by experiment.

    They trade score against computing time, and none can make a pick illegal. A *worth* is in
    average objects. ``benchmarks/planner.py`` shows what a change does.

    Attributes:
        beam_width: The most plans in the beam.
        arms_at_full_width: With more arms than this, the beam narrows in proportion.
        beam_spread: [worth] The beam should reach this far below its best plan, because a plan so
            far behind can still become the best. If it cannot, its resolution becomes coarser.
        finest_resolution: [long picks] Lags that differ by less than the resolution count as equal.
        coarsest_resolution: [long picks] The upper limit of the resolution.
        resolution_step: The factor by which one object may change the resolution.
        prune_above: [beam widths] A smaller beam keeps even its dominated plans, because an order
            or an object that overtakes may still change their ranking.
        dominance_share: In a crowded beam, up to this share of the cost of a plan's lags is taken
            off its gain before the test of dominance.
        overtakes: An object may join a route ahead of this many earlier objects.

        objects_per_second: The most objects that are planned per second of T_step.
        full_width_share: If more than this share of that number is planned in one decision, the
            beam narrows in proportion.
        burst_time: [s] A burst of objects is spread over the decisions of this time.
        urgent_time: [s] An object that an arm may have to leave for this soon is planned at once.
        longest_backlog: [decisions] Beyond it, only the objects of most worth are planned.
        horizon: [longest picks] An object that is further from every arm is not planned yet.
        review_period: [s] How often the plans are compared again while no object comes.
        leeway: [s], and a share of the speed. An arm or the belt may deviate by this much from
            the plan without causing a search.
        crawl_speed: [nominal speeds] Below it, arms simply take what lies in their zones.

        place_spacing: [m] Between the places in a trough at which an arm may release.
        most_places: An arm with longer troughs has about this many places, further apart.
        places_at_full_width: With more places for an arm than this, the beam narrows.

        table_points: The points of a duration table along the belt.
        points_for_each_place: The same, if there is a table for each of several places.
        speed_share: The tables are kept while the belt's speed changes by less than this share,
        speed_tolerance: [m/s] or by less than this.
        y_tolerance: [m] An object is planned again if the camera corrects its y by more than this,
        yaw_tolerance: [rad] or its yaw,
        income_tolerance: or its income,
        height_tolerance: [m] or if a height of its grip changes by more than this.

        lag_points: The points of an arm's table of time cost.
        cost_memory: [objects] The time cost is learnt from this many of the latest objects.
        rival_share: An object that one arm misses is no loss if another takes it. This share of
            the other's gain is counted; all of it would underrate the cost of time.
        relearn_ratio: The time cost is learnt anew when the speed changes by this factor.

        gap_memory: [objects] The mean gap between objects is taken over this many.
        longest_usual_gap: [mean gaps] In a random flow, one gap in twenty is longer.
        least_revisit_gain: [worth] A skipped object is offered again only if it may add this much.

        wear: [worth/s^2] The weight of the square of an arm's seconds of motion. It only breaks
            ties, in favour of less travel and an even load.
        base_load: [s] It is added to those seconds before they are squared.
        load_memory: [s] The time constant with which an arm's past motion is forgotten.

    """

    beam_width: int = 1200
    arms_at_full_width: int = 8
    beam_spread: float = 1.4
    finest_resolution: float = 0.012
    coarsest_resolution: float = 0.35
    resolution_step: float = 1.05
    prune_above: float = 0.2
    dominance_share: float = 0.4
    overtakes: int = 2

    objects_per_second: float = 100
    full_width_share: float = 0.2
    burst_time: float = 0.2
    urgent_time: float = 1.0
    longest_backlog: int = 50
    horizon: float = 6
    review_period: float = 0.75
    leeway: float = 0.02
    crawl_speed: float = 0.1

    place_spacing: float = 0.3
    most_places: int = 14
    places_at_full_width: int = 1

    table_points: int = 128
    points_for_each_place: int = 48
    speed_share: float = 0.03
    speed_tolerance: float = 0.02
    y_tolerance: float = 0.02
    yaw_tolerance: float = 0.3
    income_tolerance: float = 0.1
    height_tolerance: float = 0.05

    lag_points: int = 64
    cost_memory: int = 64
    rival_share: float = 0.7
    relearn_ratio: float = 2.0

    gap_memory: int = 30
    longest_usual_gap: float = 3.0
    least_revisit_gain: float = 0.05

    wear: float = 1e-8
    base_load: float = 30.0
    load_memory: float = 60.0


PARAMETERS = Parameters()
