const HOLD_MS = 1500, POLL_MS = 1000, LOST_MS = 5000, SLIP_PX = 60;
const TEST_FAULTS = ["self_test", "pump_weak", "flow_switch", "riser_switch", "test_valve"];
const $ = id => document.getElementById(id);
const notes = {};
let state = null, heardAt = Date.now(), clockSent = false, holding = null;
let thai = location.hash ? location.hash == "#th" : navigator.language.startsWith("th");

// Each entry of WORDS is English, then Thai.
function say(word, value) {
  return WORDS[word] ? WORDS[word][+thai].replace("%s", value) : word;
}

// Text only, never markup. Unchanged text is left alone, or a screen reader would repeat it.
function put(id, text) {
  if ($(id).textContent != text) $(id).textContent = text;
}

function list(id, rows) {
  const key = JSON.stringify(rows);
  if ($(id).key == key) return;
  $(id).key = key;
  $(id).textContent = "";
  for (const [main, aside] of rows) {
    const item = $(id).appendChild(document.createElement("li"));
    item.appendChild(document.createElement("span")).textContent = main;
    item.appendChild(document.createElement("small")).textContent = aside;
  }
}

function span(seconds) {
  const [unit, size] = seconds >= 172800 ? ["days", 86400] : seconds >= 7200 ? ["hours", 3600] : ["minutes", 60];
  return say(unit, Math.max(1, Math.round(seconds / size)));
}

function ago(seconds) {
  return seconds == null ? say("earlier") : seconds < 60 ? say("just_now") : say("ago", span(seconds));
}

function situation() {
  if (Date.now() - heardAt > LOST_MS) return "lost";
  if (!state) return "connecting";
  if (state.fire) return "fire";
  if (state.mode == "boost") return "checking";
  if (state.smoke) return "smoke";
  if (!state.ready) return "not_ready";
  if (state.mode.endsWith("test")) return "testing";
  return state.faults.length ? "warning" : "ready";
}

function drawBanner(now) {
  const number = state && state.emergency_number;
  const burning = state && state.fire;
  document.body.className = now;
  put("headline", say(now));
  put("advice", say(now == "lost" && burning ? "lost_in_fire" : now + "_advice"));
  document.title = say(now) + " · Fireboost";
  const urgent = burning || notes["fire-note"];
  $("call").hidden = !(urgent || (number && ["checking", "smoke", "lost"].includes(now)));
  $("call").className = urgent ? "urgent" : "";
  put("call", say(!number ? "call_anyone" : urgent ? "call" : "call_if", number));
  if (number) $("call").href = "tel:" + number.replace(/[ -]/g, "");
  let detail = "";
  if (now == "lost" && !burning) detail = say("lost_detail");
  // It never says that water flows: it knows only what the pump was told, and what the drive answers.
  if (now == "fire") detail = say(state.frequency_hz == null || !state.ready ? "fire_doubt" : "fire_detail");
  put("detail", detail);
}

function drawReadings(live) {
  const us = live && state.units == "us", kpa = live ? state.pressure_kpa : null;
  const lpm = live && !state.faults.includes("flow_meter") ? state.flow_lpm : null;
  put("pressure", kpa == null ? "–" : us ? Math.round(Math.max(kpa, 0) / 6.895) + " psi" : say("bar", (Math.max(kpa, 0) / 100).toFixed(1)));
  put("flow", lpm == null ? "–" : us ? (lpm / 3.785).toFixed(1) + " gpm" : say("lpm", lpm.toFixed(0)));
}

function drawTest() {
  const failed = state.faults.some(fault => TEST_FAULTS.includes(fault));
  const running = state.mode == "self_test";
  const parts = [say(failed ? "failed" : state.test_percent == null ? "no_test" : "passed")];
  if (state.test_percent != null && !state.faults.includes("self_test")) parts.push(say("strength", state.test_percent));
  if (state.test_age_s != null) parts.push(ago(state.test_age_s));
  const next = state.faults.includes("not_commissioned") ? "" : "\n" + say("next_test", span(state.next_test_s));
  put("test-result", running ? say("test_running") : parts.join(" · ") + next);
  $("self-test").disabled = running;
}

function describe(event) {
  const type = event.event_type;
  const detail = type == "fire_start" ? say("by_" + event.detail) : say("fault_" + event.detail);
  return [say("event_" + type, detail), ago(event.age_s)];
}

function draw() {
  const now = situation(), live = state && now != "lost";
  document.documentElement.lang = thai ? "th" : "en";
  for (const element of document.querySelectorAll("[data-word]")) {
    if (element.textContent != say(element.dataset.word)) element.textContent = say(element.dataset.word);
  }
  for (const id of ["fire-note", "sign-in-note", "test-note"]) put(id, notes[id] ? say(...notes[id]) : "");
  put("language", say("other_language"));
  put("hold", say(holding ? "keep_holding" : "hold"));
  drawBanner(now);
  drawReadings(live);
  $("sign-in").hidden = !live || state.signed_in;
  $("sign-out").hidden = !live || !state.signed_in || state.fire;
  $("trouble").hidden = !live || !state.faults.length;
  if (!live) return;
  put("name", state.name);
  list("faults", state.faults.map(fault => [say("fault_" + fault), say(WORDS["mend_" + fault] ? "mend_" + fault : "mend")]));
  $("hush").hidden = state.fire || state.ready;
  $("hush").disabled = state.hushed;
  put("hush", say(state.hushed ? "hushed" : "hush"));
  drawTest();
  list("events", state.events.map(describe).reverse());
}

function note(id, word, value) {
  notes[id] = word && [word, value];
  draw();
}

// Never throws. With values it is a command, and its answer has `error` unless it was done.
async function ask(path, values, limitMs = 4000) {
  const limit = new AbortController(), timer = setTimeout(() => limit.abort(), limitMs);
  const command = values && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(values) };
  try {
    return await (await fetch("/api/" + path, { signal: limit.signal, ...command })).json();
  } catch (error) {
    return { error: "no_answer" };
  } finally {
    clearTimeout(timer);
  }
}

async function refresh() {
  const answer = await ask("status");
  if (answer.mode) {
    state = answer;
    heardAt = Date.now();
    if (state.fire) notes["fire-note"] = null;
    if (state.signed_in && !clockSent) ask("clock", { unix_s: Math.round(Date.now() / 1000) });
    clockSent = state.signed_in;
  } else {
    clockSent = false;
  }
  draw();
}

async function command(path, noteId) {
  const { error } = await ask(path, {});
  if (error == "sign_in") {
    await refresh();
    note("sign-in-note", "sign_in_first");
    $("password").focus();
  } else {
    note(noteId, error && (error == "busy" ? "busy" : "no_answer"));
    await refresh();
  }
}

async function startFire() {
  note("fire-note", "sending");
  let error = "no_answer";
  for (let tries = 0; tries < 3 && error == "no_answer"; tries++) ({ error } = await ask("fire", {}, 2500));
  if (error) note("fire-note", error == "sign_in" ? "fire_needs_password" : "fire_unsent");
  await refresh();
}

function letGo() {
  if (!holding) return;
  clearTimeout(holding.timer);
  holding = null;
  $("fire").className = "";
  draw();
}

$("fire").onpointerdown = event => {
  if (event.button || holding) return;
  const timer = setTimeout(() => {
    letGo();
    if (navigator.vibrate) navigator.vibrate(200);
    startFire();
  }, HOLD_MS);
  holding = { timer, x: event.clientX, y: event.clientY };
  $("fire").className = "held";
  draw();
};
// A shaking finger keeps its hold. One that is trying to scroll does not.
$("fire").onpointermove = event => {
  if (holding && Math.hypot(event.clientX - holding.x, event.clientY - holding.y) > SLIP_PX) letGo();
};
$("fire").onpointerup = $("fire").onpointercancel = $("fire").onpointerleave = window.onblur = letGo;
$("fire").oncontextmenu = event => event.preventDefault();
// A keyboard or a screen reader cannot hold, so it is asked instead.
$("fire").onclick = event => {
  if (!event.detail && confirm(say("confirm_fire"))) startFire();
};

$("sign-in").onsubmit = async event => {
  event.preventDefault();
  note("sign-in-note", "signing_in");
  const { error, wait_s } = await ask("sign-in", { password: $("password").value.normalize() }, 15000);
  if (error) return note("sign-in-note", WORDS["refused_" + error] ? "refused_" + error : "no_answer", wait_s);
  $("password").value = "";
  notes["sign-in-note"] = null;
  if (notes["fire-note"]) notes["fire-note"] = ["hold_again"];
  await refresh();
};
$("self-test").onclick = () => command("self-test", "test-note");
$("hush").onclick = () => command("hush", "test-note");
$("sign-out").onclick = () => command("sign-out", "test-note");
$("language").onclick = () => {
  thai = !thai;
  history.replaceState(null, "", thai ? "#th" : "#en");
  draw();
};

(async function poll() {
  if (!state || !document.hidden) await refresh();
  setTimeout(poll, POLL_MS);
})();
document.onvisibilitychange = () => document.hidden || refresh();
setInterval(draw, 500);
draw();
