// A CodeMirror editor for Python, which never traps the keyboard.
import {
  defaultKeymap,
  history,
  historyKeymap,
  indentLess,
  indentMore,
} from "@codemirror/commands";
import { pythonLanguage } from "@codemirror/lang-python";
import {
  bracketMatching,
  indentOnInput,
  indentUnit,
  syntaxHighlighting,
} from "@codemirror/language";
import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

/** @type {import("@codemirror/state").StateEffectType<number | null>} */
const setFault = StateEffect.define();
const FAULT = Decoration.line({ class: "capkg-fault" });

/** The line at which an error arose, until the code changes. */
const fault = StateField.define({
  create: () => Decoration.none,
  update(marks, { effects, docChanged, newDoc }) {
    const effect = effects.find((each) => each.is(setFault));
    if (!effect) return docChanged ? Decoration.none : marks;
    if (effect.value === null) return Decoration.none;
    return Decoration.set(FAULT.range(newDoc.line(Math.min(effect.value, newDoc.lines)).from));
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** Tab indents once the reader has typed or clicked here. Before, and after Escape, it moves on. */
function tabKey() {
  let indents = false;
  const watcher = EditorView.domEventObservers({
    keydown({ key }) {
      if (key !== "Tab" && key !== "Shift") indents = key !== "Escape";
    },
    mousedown() {
      indents = true;
    },
    blur() {
      indents = false;
    },
  });
  const binding = keymap.of([
    {
      key: "Tab",
      run: (view) => indents && indentMore(view),
      shift: (view) => indents && indentLess(view),
    },
  ]);
  return [watcher, binding];
}

/** @param {HTMLElement} parent
 * @param {{ source: string, label: string, changed: () => void, run: () => void }} options */
export function createEditor(parent, { source, label, changed, run }) {
  const runs = () => {
    run();
    return true;
  };
  const view = new EditorView({
    parent,
    doc: source,
    extensions: [
      keymap.of([
        { key: "Mod-Enter", run: runs },
        { key: "Shift-Enter", run: runs },
      ]),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      tabKey(),
      history(),
      pythonLanguage,
      indentUnit.of("    "),
      indentOnInput(),
      bracketMatching(),
      syntaxHighlighting(classHighlighter),
      lineNumbers(),
      placeholder("Try it in Python here, if you like."),
      fault,
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.updateListener.of((update) => update.docChanged && changed()),
    ],
  });
  return {
    source: () => view.state.doc.toString(),
    /** Undo takes this back, like any other change. @param {string} insert */
    replace: (insert) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } }),
    /** @param {number | null} line */
    markFault: (line) => view.dispatch({ effects: setFault.of(line) }),
  };
}
