// What is done in the plant, and when. Times are hours from now, so the past is negative.

const HOUR_MS = 3_600_000;

/**
 * Scans that wait together share a commit, which makes them cheap. So the work is done in stages, and each stage starts this
 * many tasks at once. With more than eight, two commits would run side by side, and get in each other's way at a reel.
 */
const AT_ONCE = { assembly: 8, testing: 400, packing: 400 };
/** These are done in the order of their times, since the pages list the latest work as it was recorded. */
const LAST_HOURS = 6;

/**
 * A call of the API as the one who does the task. It adds the task's time to a JSON body.
 * @typedef {(method: string, path: string, body: object | string) => Promise<any>} Send
 */

/**
 * @typedef {object} Task
 * @property {number} hour
 * @property {string} by A user, or a station whose operator does it.
 * @property {unknown[]} uses Tasks that use the same thing are done in the order of their times.
 * @property {unknown[]} [shares] The same, but tasks that only share a thing do not wait for each other.
 * @property {keyof typeof AT_ONCE} stage No task builds on one of a later stage.
 * @property {(send: Send) => Promise<unknown>} run
 */

const start = Date.now();

/** @param {number} hour */
export const clock = (hour) => new Date(Math.floor((start + hour * HOUR_MS) / 1000) * 1000);

/**
 * Gives a function that runs jobs in the order in which it gets them, and no more than this many at once.
 * @param {number} atOnce
 */
function limiter(atOnce) {
  /** @type {((value?: unknown) => void)[]} */
  const waiting = [];
  let running = 0;
  return async (/** @type {() => Promise<unknown>} */ job) => {
    if (++running > atOnce) await new Promise((resolve) => waiting.push(resolve));
    await job();
    running--;
    waiting.shift()?.();
  };
}

/** @type {(tasks: Task[], atOnce: number, sender: (task: Task) => Send) => Promise<unknown>} */
function work(tasks, atOnce, sender) {
  const inTurn = limiter(atOnce);
  /** @type {Map<unknown, Promise<unknown>>} */
  const users = new Map();
  /** @type {Map<unknown, Promise<unknown>[]>} */
  const sharers = new Map();
  return Promise.all(tasks.sort((a, b) => a.hour - b.hour).map((task) => {
    const { uses, shares = [] } = task;
    const earlier = [...[...uses, ...shares].map((thing) => users.get(thing)), ...uses.flatMap((thing) => sharers.get(thing))];
    const done = Promise.all(earlier).then(() => inTurn(() => task.run(sender(task))));
    for (const thing of uses) users.set(thing, done);
    for (const thing of uses) sharers.delete(thing);
    for (const thing of shares) sharers.set(thing, [...(sharers.get(thing) ?? []), done]);
    return done;
  }));
}

/**
 * Does the tasks of the past. The others are left undone, and so become the work in progress.
 * @param {Task[]} tasks
 * @param {(task: Task) => Send} sender
 */
export async function replay(tasks, sender) {
  for (const [name, atOnce] of Object.entries(AT_ONCE)) {
    await work(tasks.filter(({ hour, stage }) => hour < -LAST_HOURS && stage === name), atOnce, sender);
  }
  await work(tasks.filter(({ hour }) => hour >= -LAST_HOURS && hour < 0), AT_ONCE.assembly, sender);
}
