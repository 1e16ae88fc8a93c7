package compiler

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Shard is one of Count shares of a program's runs. Its Index counts from 1.
type Shard struct {
	Index, Count int
}

// UnmarshalText reads a shard that is written as 3/8.
func (s *Shard) UnmarshalText(text []byte) error {
	index, count, _ := strings.Cut(string(text), "/")
	s.Index, _ = strconv.Atoi(index) // what is no number is zero, or out of range
	s.Count, _ = strconv.Atoi(count)
	if !s.exists() {
		return fmt.Errorf("%q is no shard: write I/N, with I from 1 to N, as in 3/8", text)
	}
	return nil
}

func (s Shard) exists() bool { return 1 <= s.Index && s.Index <= s.Count && s.Count <= 1e9 }

// takes deals lots to the shards in rounds. Each round begins one shard further on,
// so that a sweep as long as a round does not give its heaviest value to the same shard every time.
func (s Shard) takes(lot int) bool { return (lot+lot/s.Count)%s.Count == s.Index-1 }

// RunShard plays the runs of a shard that the program's folder lacks, and returns how many those were.
// It comes after [Program.Store]. Of the options, it heeds Jobs, Tables and Progress.
func (e *Experiment) RunShard(ctx context.Context, shard Shard, options RunOptions) (int, error) {
	if e.shelf == nil || !shard.exists() {
		return 0, errors.New("a shard needs a folder for its results, and an index from 1 to its count")
	}
	options.Only = RunID{}
	_, c, err := e.prepare(options)
	if err != nil {
		return 0, err
	}
	return e.fill(ctx, e.share(shard), c.needed, options)
}

// share returns a shard's runs. The deal goes on from one experiment to the next, so small ones spread too.
func (e *Experiment) share(shard Shard) (runs []RunID) {
	dealt := 0
	for _, other := range e.program.Experiments {
		for point, at := range other.points {
			lots := other.lots(point, shard.Count)
			for r := 0; other == e && r < at.repeat; r++ {
				if shard.takes(dealt + r%lots) {
					runs = append(runs, RunID{point + 1, r + 1})
				}
			}
			dealt += lots
		}
	}
	return runs
}

// lots says into how many parts the runs of a point are split. An until can stop only when it sees the runs so far,
// so it keeps them together as far as that leaves no shard idle.
func (e *Experiment) lots(point, shards int) int {
	repeat, points := e.points[point].repeat, len(e.points)
	if !e.hasUntil() {
		return repeat
	}
	return min(max((shards+points-1-point)/points, 1), repeat)
}
