// All that the scripts need of BokehJS beyond its documented members. server/internals.py does the same in Python.

/**
 * Send a widget's message to Python.
 * @param {Mount} mount
 * @param {unknown} message
 */
export function sendMessage({ model, view }, message) {
  // BokehJS counts a model that came in a patch as unknown to the server, and would send all of it back.
  view.model.document._new_models?.delete(view.model)
  model.send_msg(JSON.stringify(message))
}
