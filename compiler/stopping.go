package compiler

import (
	"errors"
	"io/fs"

	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/compiler/internal/query"
	"github.com/netrial/netrial/compiler/internal/store"
	"github.com/netrial/netrial/lang"
)

// stopping follows an experiment's until statements through the folder, where other shards' runs show up too.
// Like a single run, it goes by a point's first runs, so it waits at a gap.
type stopping struct {
	*Experiment
	needed []string

	last      RunID
	shared    *sharedPoint
	precision *query.Precision
	met       bool
}

func (e *Experiment) hasUntil() bool { return len(model.Statements[*lang.Until](e.plan.Type)) > 0 }

// enough reports whether the stored runs of a point are all that it needs.
func (s *stopping) enough(point int) (bool, error) {
	if !s.hasUntil() {
		return false, nil
	}
	if point != s.last.Point {
		s.last, s.shared, s.precision, s.met = RunID{Point: point}, &sharedPoint{}, s.Experiment.precision(&s.points[point-1]), false
	}
	for !s.met {
		id := RunID{point, s.last.Replication + 1}
		stored, err := s.shelf.Get(store.ID(id), s.keys(id), []string{"flows", "series"})
		if errors.Is(err, fs.ErrNotExist) || err == nil && lacksSeries(tableNames(stored.Tables), s.needed) {
			return false, nil
		} else if err != nil {
			return false, err
		}
		n, err := s.shared.network(s.Experiment, id)
		if err != nil {
			return false, err
		}
		if err := caught(func() { s.last, s.met = id, s.precision.Add((&finished{n, stored}).rows(id, "")) }); err != nil {
			return false, err
		}
	}
	return true, nil
}

// needful leaves out the runs of points that have enough.
func (s *stopping) needful(runs []RunID) (needful []RunID, err error) {
	var enough bool
	for i, id := range runs {
		if i == 0 || id.Point != runs[i-1].Point {
			if enough, err = s.enough(id.Point); err != nil {
				return nil, err
			}
		}
		if !enough {
			needful = append(needful, id)
		}
	}
	return needful, nil
}
