export const LOG = 'text/x.cucumber.log+plain'
export const LINKS = 'text/uri-list'
/** What a step printed, under `--capture`. */
export const OUTPUT = 'text/x.bdd.output+plain'
/** A failed scenario's state, under `--error-detail verbose`. */
export const STATE = 'text/x.bdd.state+plain'
