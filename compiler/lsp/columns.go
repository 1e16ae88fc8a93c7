package lsp

import (
	"cmp"
	"slices"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/netrial/netrial/runtime"
)

func standardTables() []*runtime.Table { return new(runtime.Graph).Schemas() }

func tableSymbols(tables []*runtime.Table) (symbols []symbol) {
	for _, t := range tables {
		var names []string
		for _, column := range t.Columns {
			names = append(names, column.Name)
		}
		doc := "Columns: `" + strings.Join(names, "`, `") + "`."
		symbols = append(symbols, symbol{name: t.Name, kind: protocol.CompletionItemKindStruct, signature: "table " + t.Name, doc: doc})
	}
	return symbols
}

var dimensionOf = map[runtime.Unit]string{
	runtime.Text: "string", runtime.Number: "number", runtime.Ratio: "fraction", runtime.Picoseconds: "time",
	runtime.Bytes: "size", runtime.BitsPerSecond: "rate", runtime.Hertz: "frequency", runtime.Metres: "length",
}

func columnSymbols(tables []*runtime.Table, table string) (symbols []symbol) {
	i := slices.IndexFunc(tables, func(t *runtime.Table) bool { return t.Name == table })
	if i < 0 {
		return nil
	}
	for _, column := range append(slices.Clip(tables[i].Columns), runtime.Column{Name: "run", Unit: runtime.Number}) {
		dimension := cmp.Or(dimensionOf[column.Unit], "depends on the row")
		meaning := cmp.Or(meanings[strings.Replace(table, "pairs", "flows", 1)][column.Name], meanings[""][column.Name])
		symbols = append(symbols, symbol{
			name: column.Name, kind: protocol.CompletionItemKindField,
			signature: table + "." + column.Name + ": " + dimension, doc: paragraphs(meaning, unitsNote(dimension)),
		})
	}
	return symbols
}

// meanings gives in short what docs/tables.md defines.
var meanings = map[string]map[string]string{
	"": {
		"run":    "The replication, counted from 1.",
		"window": "The window in which the row's frames were made.",
	},
	"flows": {
		"flow":           "The flow's name.",
		"source":         "The node that makes the frames.",
		"receiver":       "The node that they are for.",
		"priority":       "Empty where the row's frames differ in it.",
		"sent":           "Frames made, a multicast frame once a receiver: `received + lost + pending`.",
		"received":       "Frames of which a copy reached the receiver.",
		"lost":           "Frames of which no copy is left and none arrived.",
		"pending":        "Frames still under way at the end.",
		"duplicates":     "Further copies that reached the application.",
		"reordered":      "Frames received after one that their source made later.",
		"late":           "Frames received after their `deadline`, and pending ones already past it.",
		"delivery":       "`received / (received + lost)`.",
		"latency_min":    "The shortest time from a frame's making to the arrival of its last bit.",
		"latency_mean":   "The mean time from a frame's making to the arrival of its last bit.",
		"latency_max":    "The longest time from a frame's making to the arrival of its last bit.",
		"latency_stddev": "The sample standard deviation of the latency.",
		"latency_p50":    "The median latency, within 1%.",
		"latency_p99":    "The 99th percentile of the latency, within 1%.",
		"latency_p999":   "The 99.9th percentile of the latency, within 1%.",
		"jitter":         "`latency_max - latency_min`; for a flow, its worst pair's.",
		"outage":         "The longest time from the making of a lost frame to that of the next one not lost.",
		"throughput":     "The bits of received frames over the time that counts.",
		"second_mean":    "The mean latency of the later of two redundant copies.",
		"second_max":     "The longest latency of the later of two redundant copies.",
	},
	"ports": {
		"port":        "As in `\"sw -> drive\"`.",
		"node":        "The node that has the port.",
		"peer":        "The node at the link's other end.",
		"frames":      "Frames that it began to send, protocols' included.",
		"bytes":       "The size of the frames that it began to send.",
		"utilization": "The share of time that it was sending, with preamble and gap.",
		"queue_max":   "The most frames in its queues at once.",
		"dropped":     "Its rows of `drops`, summed.",
	},
	"drops": {
		"flow":  "The flow, or for a protocol's frames the protocol.",
		"count": "Copies dropped; a drop need not be a loss.",
	},
}
