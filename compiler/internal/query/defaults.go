package query

import (
	"fmt"
	"slices"
	"strings"

	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime/report"
)

// The default reports reach columns through a leading _, so that no sweep variable can hide one.
const (
	singleRun = `report "Flows" from flows {
		by %s_flow
		column "Sent" = sum(_sent)
		column "Received" = sum(_received)
		column "Lost" = sum(_lost)
		column "Pending" = sum(_pending)
		column "Duplicates" = sum(_duplicates)
		column "Late" = sum(_late)
		column "Min latency" = min(_latency_min)
		column "Mean latency" = mean(_latency_mean)
		column "Max latency" = max(_latency_max)
		column "Outage" = max(_outage)
	}`
	repeatedRuns = `report "Flows, over all runs" from flows {
		by %s_flow
		column "Sent" = sum(_sent)
		column "Lost" = sum(_lost)
		column "Pending" = sum(_pending)
		column "Duplicates" = sum(_duplicates)
		column "Late" = sum(_late)
		column "Delivery" = ci(_delivery)
		column "Mean latency" = ci(_latency_mean)
		column "Worst latency" = max(_latency_max)
		column "Worst outage" = max(_outage)
	}`
	reservations = `
	report "Reservations" from reservations {
		by %[1]s_flow, _outcome
		column "Listeners" = count()
		column "Bandwidth" = max(_bandwidth)
		column "Longest set-up" = max(_setup)
		column "Downtime" = max(_downtime)
	}`
	transactions = `
	report "Transactions, from pin to pin" from transactions {
		by %[1]s_transaction, _receiver
		column "Changes" = sum(_changes)
		column "Overtaken" = sum(_overtaken)
		column "Pending" = sum(_pending)
		column "Late" = sum(_late)
		column "Min response" = min(_response_min)
		column "Mean response" = mean(_response_mean)
		column "Worst" = max(_worst)
	}`
	drops = `
	report "Drops" from drops {
		by %[2]s_reason
		column "Frames" = sum(_count)
	}`
)

// Defaults returns the reports of an experiment that has none of its own.
func Defaults(tables, sweeps []string, windows, repeats bool) (reports []*lang.Report) {
	text, keys, window := singleRun, "", ""
	if repeats {
		text = repeatedRuns
	}
	if slices.Contains(tables, "reservations") && !windows && !repeats {
		text += reservations
	}
	if slices.Contains(tables, "transactions") {
		text += transactions
	}
	if windows {
		// Windows may overlap, so their drops do not add up.
		sweeps, window = append(slices.Clip(sweeps), "_window"), "_window, "
	}
	if len(sweeps) > 0 {
		keys = strings.Join(sweeps, ", ") + ", "
	}
	file, err := lang.Parse(&lang.Source{Name: "default reports", Text: fmt.Sprintf(text+drops, keys, window)}, lang.Limits{})
	if err != nil {
		panic(err)
	}
	for _, statement := range file.Body {
		reports = append(reports, statement.(*lang.Report))
	}
	return reports
}

// Trim keeps a default summary short: it removes the columns about troubles that did not occur.
func Trim(s *report.Summary) {
	for i := len(s.Columns) - 1; i >= s.Keys; i-- {
		optional := slices.Contains([]string{"Pending", "Duplicates", "Late", "Outage", "Worst outage", "Downtime"}, s.Columns[i].Head)
		if optional && !slices.ContainsFunc(s.Rows, func(row []report.Value) bool { return row[i].Number != 0 }) {
			s.Columns = slices.Delete(s.Columns, i, i+1)
			for j, row := range s.Rows {
				s.Rows[j] = slices.Delete(row, i, i+1)
			}
		}
	}
}
