package store

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/batch"
)

const (
	scenarioEnding = ".scenario.json"
	runName        = "%d-%d.json"
)

// Shelf is one experiment's part of a folder. Any number of goroutines and programs may use it at once.
type Shelf struct {
	*Scenario
	Dir string // the whole folder

	spare func() (string, error) // makes a folder for runs that this one cannot take
}

func newShelf(dir string, s *Scenario) *Shelf {
	return &Shelf{s, dir, sync.OnceValues(func() (string, error) { return os.MkdirTemp("", "netrial-") })}
}

// Open returns the experiments in a folder, in their written order.
func Open(dir string) (shelves []*Shelf, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), scenarioEnding); ok {
			s, path := &Scenario{}, filepath.Join(dir, entry.Name())
			if err = read(path, s); err == nil {
				err = s.check()
			}
			if err == nil && s.Experiment != name {
				err = damage("it is about experiment " + s.Experiment)
			}
			if err != nil {
				return nil, explained(err, path, "delete it and run the scenario again with --results, which writes it anew and keeps the finished runs")
			}
			shelves = append(shelves, newShelf(dir, s))
		}
	}
	slices.SortStableFunc(shelves, func(a, b *Shelf) int { return cmp.Compare(a.Order, b.Order) })
	return shelves, nil
}

// Orphans names the experiments that have runs in a folder, but no scenario file.
func Orphans(dir string) (names []string) {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read shows soon enough
	for _, entry := range entries {
		s := newShelf(dir, &Scenario{Experiment: entry.Name()})
		if _, err := os.Stat(s.scenarioPath()); err != nil && entry.IsDir() && len(s.list()) > 0 {
			names = append(names, entry.Name())
		}
	}
	return names
}

func (s *Shelf) list() (ids []ID) {
	entries, _ := os.ReadDir(filepath.Join(s.Dir, s.Experiment)) // then it has no runs
	for _, entry := range entries {
		var id ID
		if _, err := fmt.Sscanf(entry.Name(), runName, &id.Point, &id.Replication); err == nil {
			ids = append(ids, id)
		}
	}
	return ids
}

// Claim makes a folder ready for the runs of some experiments of one file. It changes nothing in one that holds other results.
func Claim(dir string, scenarios []*Scenario) (shelves []*Shelf, err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the folder %s: %w\n      = give --results another one", dir, errors.Unwrap(err))
	}
	for _, s := range scenarios {
		s.ID = s.digest()
		shelves = append(shelves, newShelf(dir, s))
	}
	if err := agree(dir, shelves); err != nil {
		return nil, err
	}
	for _, s := range shelves {
		if err := s.claim(); err != nil {
			return nil, err
		}
	}
	return shelves, nil
}

// agree makes sure that what is in a folder was made as the shelves' runs will be.
func agree(dir string, shelves []*Shelf) error {
	stored, err := Open(dir)
	if err != nil {
		return err
	}
	for _, s := range shelves {
		for _, old := range stored {
			if err := s.Agrees(old); err != nil {
				return err
			}
		}
		if !slices.ContainsFunc(stored, func(old *Shelf) bool { return old.Experiment == s.Experiment }) {
			if ids := s.list(); len(ids) > 0 {
				if _, err := s.Tables(ids[0]); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// Agrees makes sure that the runs of two shelves may stand side by side.
func (s *Shelf) Agrees(old *Shelf) error {
	if change := s.Change(old.Scenario); change != "" {
		return fmt.Errorf("%s holds the results of another scenario: %s\n      = give --results a new folder, or undo the change", s.Dir, change)
	}
	if s.Version != old.Version || s.Build != old.Build {
		return fmt.Errorf("%s holds results of netrial %s (%s), and %s (%s) may simulate differently\n"+
			"      = give --results a new folder, or go on with that netrial; netrial report still reads them",
			s.Dir, old.Version, old.Build, s.Version, s.Build)
	}
	return nil
}

func (s *Shelf) scenarioPath() string { return filepath.Join(s.Dir, s.Experiment+scenarioEnding) }

// claim writes the scenario file. One that differs only in its reports and the like gives way.
func (s *Shelf) claim() error {
	data, err := seal(s.Scenario)
	if err != nil {
		return err
	}
	old, err := os.ReadFile(s.scenarioPath())
	if err != nil {
		if err = batch.WriteFile(s.scenarioPath(), data, false); errors.Is(err, fs.ErrExist) {
			old, err = os.ReadFile(s.scenarioPath()) // another shard was faster
		}
	}
	if err == nil && old != nil && !bytes.Equal(old, data) {
		if err := agree(s.Dir, []*Shelf{s}); err != nil {
			return err
		}
		err = batch.WriteFile(s.scenarioPath(), data, true)
	}
	if err != nil {
		return fmt.Errorf("cannot %w\n      = make room or allow writing there, and run again", err)
	}
	return nil
}

func (s *Shelf) runPath(dir string, id ID) string {
	return filepath.Join(dir, s.Experiment, fmt.Sprintf(runName, id.Point, id.Replication))
}

// Put stores a run. If the folder cannot take it, it is kept elsewhere, and the error says where.
func (s *Shelf) Put(id ID, run *Run, keys []Key) error {
	data, err := seal(encodeRun(runHead{Scenario: s.ID, Experiment: s.Experiment, Point: id.Point, Run: id.Replication}, run, keys))
	if err != nil {
		return err
	}
	write := func(dir string) error {
		path := s.runPath(dir, id)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		return batch.WriteFile(path, data, true)
	}
	if err = write(s.Dir); err == nil {
		return nil
	}
	err = fmt.Errorf("cannot %w\n      = make room or allow writing there, and run again: the stored runs are safe", err)
	if spare, failure := s.spare(); failure == nil && write(spare) == nil {
		return fmt.Errorf("%w\n      = what did not fit is kept too; bring it back with: %s", err, batch.ShellLine([]string{"cp", "-R", spare + "/.", s.Dir}))
	}
	return err
}

// Tables checks a stored run and names its tables. For one that is not there, the error is [fs.ErrNotExist].
func (s *Shelf) Tables(id ID) (names []string, err error) {
	var head runHead
	err = s.read(id, &head, &head)
	for _, l := range head.Layout {
		names = append(names, l.Table)
	}
	return names, s.explained(err, id)
}

// Get reads a run with those of the wanted tables that it has. For one that is not there, the error is [fs.ErrNotExist].
func (s *Shelf) Get(id ID, keys []Key, wanted []string) (*Run, error) {
	var f runFile
	if err := s.read(id, &f, &f.runHead); err != nil {
		return nil, s.explained(err, id)
	}
	run, err := f.decode(keys, wanted)
	if err == nil {
		err = s.fits(run)
	}
	return run, s.explained(err, id)
}

// fits makes sure that a run's tables have the columns that the scenario promises.
func (s *Shelf) fits(run *Run) error {
	for _, l := range s.Layout {
		if slices.ContainsFunc(run.Tables, func(t *runtime.Table) bool {
			return t.Name == l.Table && !slices.EqualFunc(t.Columns, l.Columns, func(c runtime.Column, name string) bool { return c.Name == name })
		}) {
			return damage("table " + l.Table + " has other columns than its scenario says")
		}
	}
	return nil
}

func (s *Shelf) read(id ID, object any, head *runHead) error {
	path := s.runPath(s.Dir, id)
	switch err := read(path, object); {
	case err != nil:
		return err
	case head.Scenario != s.ID:
		return fmt.Errorf("%s is a run of another scenario, or of another build of netrial\n      = move it away, or give --results a new folder", path)
	case head.Point != id.Point || head.Run != id.Replication:
		return damage(fmt.Sprintf("it holds run %d of point %d", head.Run, head.Point))
	}
	return nil
}

func (s *Shelf) explained(err error, id ID) error {
	return explained(err, s.runPath(s.Dir, id), "delete it and run the scenario again with --results, which does only the missing runs")
}
