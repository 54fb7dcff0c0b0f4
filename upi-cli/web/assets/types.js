// What the server sends. Only the type checker reads this file.

/**
 * @typedef {{kind: "fixed", value: string}
 *   | {kind: "values", list: number, areText: boolean}
 *   | {kind: "text", hint: string, isDate: boolean}
 *   | {kind: "number", hint: string}
 *   | {kind: "boolean"}
 *   | ListNode | ObjectNode | ChoiceNode} Shape
 * @typedef {{kind: "list", item: Shape, least: number, most: number | null}} ListNode
 * @typedef {{kind: "object", members: Member[]}} ObjectNode
 * @typedef {{kind: "choice", alternatives: [string, Shape][]}} ChoiceNode
 * @typedef {{key: string, title: string, description: string | null, isRequired: boolean, default: string | null, node: Shape}} Member
 * @typedef {[code: string, title: string, meaning: string | null]} Entry
 * @typedef {{name: string, attributes: Shape, lists: Entry[][], example: string}} Product
 *
 * @typedef {{path: string, kind?: string, message: string}} Fault
 * @typedef {{responseCode: number, message?: string, errors?: Fault[]}} Envelope
 * @typedef {{key: string, title: string, value: string | null, evidence: string}} Field
 * @typedef {{letter: string, place: string | null, meaning: string | null}} Letter
 * @typedef {{letters: Letter[], fields: Field[], changes: string[], warnings: string[], hasLibrary: boolean, code?: string}} Preview
 * @typedef {{summary: string, messages: string[], csv: string, rejects: string}} DerivedSheet
 * @typedef {{line: number, errors: Fault[], columns?: Record<string, string>}} Reject
 *
 * A part of the form. `read` gives its JSON, or nothing if it is empty, and notes its JSON pointer.
 * @typedef {{element: HTMLElement, read: (path: string) => string | undefined}} Control
 */

export {};
