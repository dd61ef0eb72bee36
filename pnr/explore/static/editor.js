// The card of the selected site. Whatever the planner changes there is pinned.

import {byId, counted, element, fillField, money, number, onEntry, percent} from "./dom.js";
import {change, isAdded, isOpen, labelOf, onUpdate, select, state} from "./state.js";

const TRAITS = ["spaces", "fee", "line", "departures"];
const USUAL_DEPARTURES = 6;

const withOrWithout = (ids, id, isIn) => [...ids.filter(other => other !== id), ...(isIn ? [id] : [])];

// `edit` gets the draft and the site that was selected when the planner acted.
function changeSite(edit, pin = true) {
  const site = state.sites.get(state.selected);
  change(draft => {
    edit(draft, site);
    draft.pinned = withOrWithout(draft.pinned, site.site, pin);
  });
}

function setOpen(open) {
  changeSite((draft, site) => {
    if (site.role === "dropoff") {
      draft.dropoffs = withOrWithout(draft.dropoffs, site.site, open);
    } else if (open === site.existing) {
      delete draft.lots[site.site];
    } else {
      draft.lots[site.site] = open ? {} : {...site.today, spaces: 0};
    }
  });
}

function setTrait(trait, value) {
  changeSite((draft, site) => {
    const design = {...state.lots.get(site.site).design, [trait]: value};
    if (site.has_transit) {
      // Beside transit, a line has one frequency.
      design.line ||= null;
      design.departures = site.lines.find(({line}) => line === design.line)?.departures ?? null;
    } else if (design.line !== null) {
      design.departures ??= USUAL_DEPARTURES;
    }
    draft.lots[site.site] = design;
  });
}

function remove(draft, site) {
  draft.added = draft.added.filter(added => added.site !== site.site);
  delete draft.lots[site.site];
  delete draft.names[site.site];
}

function rename(name) {
  const id = state.selected;
  change(draft => {
    draft.names[id] = name.trim();
    if (!name.trim()) {
      delete draft.names[id];
    }
  });
}

function kindOf(site) {
  const cost = money(site.cost, state.study.currency);
  if (site.role === "dropoff") {
    return site.existing ? "An existing drop-off." : `A drop-off, at ${cost}.${state.study.runs_lines ? " It opens with any line that calls there." : ""}`;
  }
  if (site.enlarges) {
    return `A candidate that enlarges ${labelOf(site.enlarges)}. Its spaces and their cost are counted there.`;
  }
  const rent = site.rent == null ? "" : ` A space is leased for ${money(site.rent, state.study.currency)} a year.`;
  if (site.existing) {
    const value = site.land_value ? ` The land of a space is worth ${money(site.land_value, state.study.currency)}.` : "";
    return site.today?.spaces ? `An existing lot of ${counted(site.today.spaces, "space")}.${rent}${value}` : "An existing lot of unknown size.";
  }
  if (rent) {
    return `A candidate.${rent}`;
  }
  return isAdded(site.site) ? `Your own site. Its land, and ${cost} for it, are assumed.` : `A candidate. The site costs ${cost}.`;
}

function resultOf(lot) {
  const cash = amount => money(amount, state.study.currency);
  const others = [["today", lot.riders_today], ["as recommended", lot.riders_recommended]]
    .filter(([, riders]) => riders !== null)
    .map(([when, riders]) => `${number(riders)} ${when}`);
  const filling = lot.full
    ? `It runs out of ${lot.runs_out_of} on ${percent(lot.full)} of days, and turns away ${number(lot.turned_away)} on an average one.`
    : state.study.has_options ? "It never fills." : "";
  const shuttles = lot.vehicles ? `, with ${counted(lot.vehicles, "shuttle")}` : "";
  const running = lot.yearly_cost ? ` and ${cash(lot.yearly_cost)} a year` : "";
  const costs = lot.cost < 0 || lot.yearly_cost < 0
    ? `Against today, its capital is ${cash(lot.cost)} and its annual cost ${cash(lot.yearly_cost)}${shuttles}.`
    : `It costs ${cash(lot.cost)}${running}${shuttles}.`;
  return [
    element("p", {}, element("b", {}, `${number(lot.riders)} riders`), others.length ? ` (${others.join(", ")}). ` : ". ", filling),
    element("p", {}, lot.cost || lot.yearly_cost ? costs : ""),
  ];
}

function showField(id, value, isShown) {
  byId(id).closest("label").hidden = !isShown;
  fillField(id, value);
}

function showDesign(site, design) {
  const lines = (site.lines ?? []).map(({line, stops, departures}) => {
    const frequency = site.has_transit ? `, ${departures} per hour` : "";
    return element("option", {value: line}, stops.map(labelOf).join(" › ") + frequency);
  });
  if (site.has_transit && !site.today?.line) {
    lines.unshift(element("option", {value: ""}, "No shuttle: existing transit only"));
  }
  byId("line").replaceChildren(...lines);
  byId("line").title = lines.find(option => option.value === design?.line)?.text ?? "";
  byId("spaces").max = site.max_spaces ?? "";
  byId("spaces-label").textContent = `Spaces, up to ${number(site.max_spaces ?? null)}`;
  showField("spaces", design?.spaces, design && site.max_spaces);
  showField("fee", design?.fee, design && site.lines);
  showField("line", design?.line, design && lines.length);
  showField("departures", design?.departures, design?.line && !site.has_transit);
}

function show() {
  const id = state.selected;
  byId("editor").hidden = id === null;
  if (id === null) {
    return;
  }
  const site = state.sites.get(id);
  const {draft} = state.answer;
  const lot = isOpen(id) ? state.lots.get(id) : undefined;
  const isFixed = site.role === "dropoff" ? site.existing || state.study.runs_lines : site.existing && !site.today;
  byId("site-label").textContent = labelOf(id);
  byId("site-kind").textContent = kindOf(site);
  Object.assign(byId("open"), {checked: isOpen(id), disabled: isFixed});
  Object.assign(byId("pin"), {checked: draft.pinned.includes(id), disabled: site.role === "dropoff" && site.existing});
  byId("as-today").hidden = !(site.existing && Object.hasOwn(draft.lots, id));
  byId("remove").hidden = !isAdded(id);
  showField("name", draft.names[id], isAdded(id));
  showDesign(site, lot?.design);
  byId("site-result").replaceChildren(...(lot ? resultOf(lot) : []));
}

export function startEditor() {
  byId("fee-label").textContent = `Fee each way ${state.study.currency}`;
  byId("close").addEventListener("click", () => select(null));
  byId("open").addEventListener("change", event => setOpen(event.target.checked));
  byId("pin").addEventListener("change", event => changeSite(() => {}, event.target.checked));
  byId("as-today").addEventListener("click", () => setOpen(true));
  byId("remove").addEventListener("click", () => changeSite(remove, false));
  onEntry("name", rename);
  TRAITS.forEach(trait => onEntry(trait, value => setTrait(trait, value)));
  onUpdate(show);
}
