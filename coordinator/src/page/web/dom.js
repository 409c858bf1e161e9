// Views are functions from data to descriptions of elements, and `draw` makes the document match them. It changes
// only what differs, so focus, selection and scrolling survive an update. Text only ever enters as text nodes and
// attribute values, never as markup.

const SVG_TAGS = new Set(["svg", "path"]);

/** Describes an element. `tag` may carry classes, as in `td.number`; `key` identifies it among its siblings. */
export function h(tag, attributes, ...children) {
  const [name, ...classes] = tag.split(".");
  const { key, class: more, ...rest } = attributes ?? {};
  return { name, key, attributes: { ...rest, class: [...classes, more ?? ""].join(" ").trim() || null }, children };
}

const remembered = new Map();

/** Calls `view` only when an input has changed. `draw` skips a description that it has already drawn. */
export function memo(name, inputs, view) {
  if (!remembered.get(name)?.inputs.every((input, index) => input === inputs[index])) {
    remembered.set(name, { inputs, description: view() });
  }
  return remembered.get(name).description;
}

const drawn = new WeakMap();

/** Makes `children` the content of `parent`. A child that is null, undefined or false is left out. */
export function draw(parent, children) {
  const old = new Map([...parent.childNodes].map((node) => [drawn.get(node)?.identity ?? node, node]));
  const nodes = children.flat(Infinity).flatMap((child, index) => {
    if (child == null || child === false) return [];
    const identity = child.key === undefined ? `${child.name} at ${index}` : `${child.name} for ${child.key}`;
    const node = old.get(identity) ?? create(child);
    old.delete(identity);
    update(node, child, drawn.get(node)?.description);
    drawn.set(node, { identity, description: child });
    return [node];
  });
  old.forEach((node) => node.remove());
  if (nodes.some((node, index) => node !== parent.childNodes[index])) arrange(parent, nodes);
}

/** A node that is moved loses its selection and its focus, so the others move around the one that is selected. */
function arrange(parent, nodes) {
  const [selected, focused] = [getSelection().anchorNode, document.activeElement];
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next || node.contains(selected)) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
  if (document.activeElement !== focused) focused?.focus({ preventScroll: true });
}

function create({ name }) {
  if (name === undefined) return document.createTextNode("");
  return SVG_TAGS.has(name) ? document.createElementNS("http://www.w3.org/2000/svg", name) : document.createElement(name);
}

function update(node, description, before) {
  if (description === before) return;
  if (description.name === undefined) {
    node.data = description;
    return;
  }
  for (const name of Object.keys({ ...before?.attributes, ...description.attributes })) {
    const value = description.attributes[name];
    if (value === before?.attributes[name]) continue;
    if (name.startsWith("on")) node[name] = value;
    // The content security policy forbids the attribute, but not the property.
    else if (name === "style") node.style.cssText = value ?? "";
    else if (value == null || value === false) node.removeAttribute(name);
    else node.setAttribute(name, value === true ? "" : value);
  }
  draw(node, description.children);
}
