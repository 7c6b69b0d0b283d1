// Where everything is at a given time. The data comes from top_view.py.

const FAILURE_SHOWN = 2; // [s]
const MET = ["picked", "grip_failed"]; // The outcomes in which the tool reached its object
const RUN_UP = 1.5; // [s] How long before an incident the player lands

/** Return how many items of a list sorted by `key` are at or below a value. */
function countUpTo(items, value, key) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (key(items[middle]) <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Return the point between two others for a move from rest to rest, `share` of the time in. */
function ease(from, to, share) {
  const done = share < 0.5 ? 2 * share ** 2 : 1 - 2 * (1 - share) ** 2;
  return from.map((value, axis) => value + (to[axis] - value) * done);
}

class Scene {
  constructor({ arms, objects, picks, belt, ...line }) {
    Object.assign(this, line);
    this.stretches = belt;
    this.arms = arms.map((arm) => ({ ...arm, picks: [] }));
    this.objects = objects.map(([kind, travel, y, yaw, mass, area, length, mark]) => ({
      kind, travel, y, yaw, mass, area, length, missed: mark === 1, alert: mark === 2, lifted: Infinity,
    }));
    this.picks = picks.map(([armIndex, objectIndex, depart, meet, free, aim, y, outcome]) => {
      const [arm, object] = [this.arms[armIndex], this.objects[objectIndex]];
      const [lifted, failed] = [meet + arm.contact, outcome !== "picked"];
      // An arm that follows the belt meets its object where it is, which need not be as planned.
      const x = object && MET.includes(outcome) ? this.beltAt(meet).travel - object.travel : aim;
      const pick = { object, depart, meet, lifted, free, x, y, outcome, failed };
      if (object && !failed) object.lifted = lifted;
      arm.picks.push(pick);
      return pick;
    });
    this.lifts = this.picks.filter((pick) => !pick.failed).sort((a, b) => a.lifted - b.lifted);
    this.failures = this.picks.filter((pick) => pick.failed).sort((a, b) => a.meet - b.meet);
    this.misses = this.objects.filter((object) => object.missed);
  }

  /** Return the belt's travel and speed, as BeltMotion.at does. */
  beltAt(time) {
    const index = Math.max(countUpTo(this.stretches, time, ([start]) => start) - 1, 0);
    const [start, travel, speed, accel] = this.stretches[index];
    const gain = accel * Math.max(time - start, 0);
    return { travel: travel + (speed + gain / 2) * (time - start), speed: speed + gain };
  }

  /** Return all that a picture of one moment shows. */
  frameAt(time) {
    const belt = this.beltAt(time);
    const upTo = (x) => countUpTo(this.objects, belt.travel - x, (object) => object.travel);
    const failedBy = (moment) => countUpTo(this.failures, moment, (pick) => pick.meet);
    return {
      time,
      belt,
      objects: this.objects.slice(upTo(this.view[1]), upTo(this.view[0]))
        .filter((object) => time < object.lifted)
        .map((object) => ({ ...object, x: belt.travel - object.travel })),
      tools: this.arms.map((arm) => ({ arm, ...this.toolAt(arm, time) })),
      failures: this.failures.slice(failedBy(time - FAILURE_SHOWN), failedBy(time)),
      picked: countUpTo(this.lifts, time, (pick) => pick.lifted),
      missed: countUpTo(this.misses, belt.travel - this.lineEnd, (object) => object.travel),
      failed: failedBy(time),
    };
  }

  /** Return where a tool is, and the object that it makes for or carries. */
  toolAt(arm, time) {
    const pick = arm.picks[countUpTo(arm.picks, time, ({ depart }) => depart) - 1];
    if (!pick || time >= pick.free) return { place: arm.home };
    if (time < pick.meet) {
      const share = (time - pick.depart) / (pick.meet - pick.depart);
      return { place: ease(arm.home, [pick.x, pick.y], share), target: pick.object };
    }
    const ridden = this.beltAt(Math.min(time, pick.lifted)).travel - this.beltAt(pick.meet).travel;
    const place = [pick.x + ridden, pick.y];
    if (time < pick.lifted) return { place, down: true, failed: pick.failed };
    return {
      place: ease(place, arm.home, (time - pick.lifted) / (pick.free - pick.lifted)),
      load: pick.failed ? undefined : pick.object,
      failed: pick.failed,
    };
  }

  /** Return a moment at which much is going on, to open with. */
  busyMoment() {
    const stride = Math.ceil(this.picks.length / 100);
    const moments = this.picks.filter((_, index) => index % stride === 0).map(({ meet }) => meet);
    const activity = (time) => {
      const { objects, tools } = this.frameAt(time);
      return objects.length + 3 * tools.filter(({ arm, place }) => place !== arm.home).length;
    };
    const rated = [(this.start + this.end) / 2, ...moments].map((time) => [activity(time), time]);
    return rated.reduce((best, next) => (next[0] > best[0] ? next : best))[1];
  }

  /** Return the times shortly before each failed attempt, and each sundry's leaving the line. */
  incidents() {
    const sundries = this.misses.filter(({ kind }) => kind !== "gangue");
    return [
      ...this.failures.map(({ meet }) => meet),
      ...sundries.map(({ travel }) => this.timeAt(travel + this.lineEnd)),
    ].filter((time) => time <= this.end)
      .map((time) => Math.max(time - RUN_UP, this.start))
      .sort((a, b) => a - b);
  }

  /** Return when the belt passes a travel, or a time after the end if it does not. */
  timeAt(travel) {
    let [early, late] = [this.start, this.end + 1];
    for (let halvings = 0; halvings < 40; halvings += 1) {
      const middle = (early + late) / 2;
      if (this.beltAt(middle).travel < travel) early = middle;
      else late = middle;
    }
    return late;
  }
}
