// Keeps the manual's commands within the test's own folder, server and receiver.
import { callsOf } from "./commands.js";

/** A command is run only if it calls nothing else. The terminal's .curlrc leads curl to the test's server. */
const PROGRAMS = new Set(
  `lotmark curl api cat cd cut diff echo export grep head jq ls mkdir printf read sed seq sort tail tee tr uniq wait wc
   date awk paste`.split(/\s+/),
);
const RECEIVER = /^nc -l 127\.0\.0\.1 9000$|^openssl dgst /;
const SERVICE = /127\.0\.0\.1:8420\b/g;
const WEBHOOK = /127\.0\.0\.1:9000\b/g;
const PRINTER = /\b(?:socket|ipp|lpd):\/\/([\w-]+)[^\s']*/g;
const FOLDER = /(?<=[\s=])\/(?:mnt|srv)\//g;

/** The command, with the test's own places for those that the manual gives as examples. */
export const redirect = (text, { folder, service, receiver }) =>
  text
    .replace(SERVICE, service)
    .replace(WEBHOOK, receiver)
    .replace(PRINTER, "folder:$1")
    .replace(FOLDER, (path) => folder + path)
    .replace(/ --watch /, " --once --watch ");

/** Why a command must not be run, if it must not. */
export function obstacle(text) {
  const stranger = callsOf(text).find(
    (words) => !PROGRAMS.has(words[0]) && !words[0].startsWith("scripts/") && !RECEIVER.test(words.join(" ")),
  );
  if (stranger) return `it calls ${stranger[0]}`;
  const rest = redirect(text, { folder: "FOLDER", service: "OWN", receiver: "OWN" });
  if (/:\/\/(?!OWN(?![\w@.:-]))|--(listen|database)\b|LOTMARK_(URL|DATABASE|LISTEN)=/.test(rest))
    return "it names another host or address";
  if (/[\s=<>'"]\/(etc|var|usr|root|home|opt|tmp|run|dev(?!\/null))\b|\bPATH=/.test(rest))
    return "it changes or needs the machine";
}
