// What is done in the plant, and when. Times are hours from now, so the past is negative.

const HOUR_MS = 3_600_000;
const AT_ONCE = 24;

/**
 * A call of the API as the one who does the task. It adds the task's time to a JSON body.
 * @typedef {(method: string, path: string, body: object | string) => Promise<any>} Send
 */

/**
 * @typedef {object} Task
 * @property {number} hour
 * @property {string} by A user, or a station whose operator does it.
 * @property {unknown[]} uses Tasks that use the same thing are done in the order of their times.
 * @property {(send: Send) => Promise<unknown>} run
 */

const start = Date.now();

/** @param {number} hour */
export const clock = (hour) => new Date(Math.floor((start + hour * HOUR_MS) / 1000) * 1000);

/**
 * Does the tasks of the past, several at once. The others are left undone, and so become the work in progress.
 * @param {Task[]} tasks
 * @param {(task: Task) => Send} sender
 */
export async function replay(tasks, sender) {
  const queue = tasks.filter(({ hour }) => hour < 0).sort((a, b) => a.hour - b.hour).values();
  /** @type {Map<unknown, Promise<unknown>>} */
  const latest = new Map();
  async function work() {
    for (const task of queue) {
      const done = Promise.all(task.uses.map((thing) => latest.get(thing))).then(() => task.run(sender(task)));
      for (const thing of task.uses) latest.set(thing, done);
      await done;
    }
  }
  await Promise.all(Array.from({ length: AT_ONCE }, work));
}
