package capture

// NewWriter lets tests make up the steps of a run.
var NewWriter = newWriter
