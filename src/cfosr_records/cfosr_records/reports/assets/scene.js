// Where everything is at a given time. The data comes from top_view.py.

const FAILURE_SHOWN = 2; // [s]
const MET = ["picked", "grip_failed"]; // The outcomes in which the tool reached its object
const RUN_UP = 1.5; // [s] How long before an incident the player lands
const CENTIMETRE = 0.01; // [m]
const DEGREE = Math.PI / 180; // [rad]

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

/** Return the lumps that top_view.coal_columns packed. */
function unpackCoal({ behind, y, yaw, length, width }) {
  let travel = 0;
  return behind.map((step, index) => {
    travel += step;
    return {
      travel: travel * CENTIMETRE,
      y: y[index] * CENTIMETRE,
      yaw: yaw[index] * DEGREE,
      length: length[index] * CENTIMETRE,
      width: width[index] * CENTIMETRE,
    };
  });
}

class Scene {
  /** `rests` says where each arm stands if the scene has no pick of it. */
  constructor({ arms, objects, coal, picks, belt, rests = [], ...line }) {
    Object.assign(this, line);
    this.stretches = belt;
    this.arms = arms.map((arm, index) => ({ ...arm, rest: rests[index] ?? arm.home, picks: [] }));
    this.objects = objects.map(([kind, travel, y, yaw, mass, area, length, width, mark]) => ({
      kind, travel, y, yaw, mass, area, length, width,
      missed: mark === 1, alert: mark === 2, lifted: Infinity,
    }));
    this.coal = unpackCoal(coal);
    this.picks = picks.map((row) => this.addPick(row));
    this.lifts = this.picks.filter((pick) => !pick.failed).sort((a, b) => a.lifted - b.lifted);
    this.failures = this.picks.filter((pick) => pick.failed).sort((a, b) => a.meet - b.meet);
    this.misses = this.objects.filter((object) => object.missed);
  }

  /** Give a row of top_view.pick_row to its arm and its object, and return it as a pick. */
  addPick([armIndex, objectIndex, depart, meet, free, aim, y, outcome, start, drop, grip]) {
    const arm = this.arms[armIndex];
    const object = this.objects[objectIndex];
    const [yaw, gap, contact = arm.contact] = grip ?? [];
    // An arm that follows the belt meets its object where it is, which need not be as planned.
    const x = object && MET.includes(outcome) ? this.beltAt(meet).travel - object.travel : aim;
    const pick = {
      object, depart, meet, free, x, y, outcome,
      lifted: meet + contact,
      failed: outcome !== "picked",
      start: start ?? arm.home,
      drop: drop ?? arm.home,
      jaws: grip && { yaw, gap },
    };
    if (object && !pick.failed) object.lifted = pick.lifted;
    arm.picks.push(pick);
    return pick;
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
    const upTo = (bodies, x) => countUpTo(bodies, belt.travel - x, (body) => body.travel);
    const inView = (bodies) => bodies.slice(upTo(bodies, this.view[1]), upTo(bodies, this.view[0]))
      .map((body) => ({ ...body, x: belt.travel - body.travel }));
    const failedBy = (moment) => countUpTo(this.failures, moment, (pick) => pick.meet);
    return {
      time,
      belt,
      objects: inView(this.objects).filter((object) => time < object.lifted),
      coal: inView(this.coal),
      tools: this.arms.map((arm) => ({ arm, ...this.toolAt(arm, time) })),
      failures: this.failures.slice(failedBy(time - FAILURE_SHOWN), failedBy(time)),
      picked: countUpTo(this.lifts, time, (pick) => pick.lifted),
      missed: countUpTo(this.misses, belt.travel - this.lineEnd, (object) => object.travel),
      failed: failedBy(time),
    };
  }

  /** Return where a tool is, its jaws, and the object that it makes for or carries. */
  toolAt(arm, time) {
    const pick = arm.picks[countUpTo(arm.picks, time, ({ depart }) => depart) - 1];
    if (!pick) return { place: arm.picks[0]?.start ?? arm.rest, resting: true };
    if (time >= pick.free) return { place: pick.drop, resting: true };
    const { jaws, failed, object } = pick;
    const turn = jaws?.yaw ?? 0;
    if (time < pick.meet) {
      const share = (time - pick.depart) / (pick.meet - pick.depart);
      const [x, y, yaw] = ease([...pick.start, 0], [pick.x, pick.y, turn], share);
      return { place: [x, y], target: object, jaws: jaws && { ...jaws, yaw } };
    }
    const ridden = this.beltAt(Math.min(time, pick.lifted)).travel - this.beltAt(pick.meet).travel;
    const place = [pick.x + ridden, pick.y];
    if (time < pick.lifted) return { place, down: true, failed, jaws };
    // The wrist turns back on the way to the drop, and the load turns with it.
    const arrival = pick.free - arm.release;
    const share = time < arrival ? (time - pick.lifted) / (arrival - pick.lifted) : 1;
    const [x, y, yaw] = ease([...place, turn], [...pick.drop, 0], share);
    return {
      place: [x, y],
      load: object && !failed ? { ...object, yaw: object.yaw - turn + yaw } : undefined,
      failed,
      jaws: jaws && { ...jaws, yaw },
    };
  }

  /** Return a moment at which much is going on, to open with. */
  busyMoment() {
    const stride = Math.ceil(this.picks.length / 100);
    const moments = this.picks.filter((_, index) => index % stride === 0).map(({ meet }) => meet);
    const activity = (time) => {
      const { objects, tools } = this.frameAt(time);
      return objects.length + 3 * tools.filter(({ resting }) => !resting).length;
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
