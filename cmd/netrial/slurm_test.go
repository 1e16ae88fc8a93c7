//go:build unix

package main

import (
	"crypto/rand"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const slurmConfig = `ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller}
SlurmdPort={node}
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={dir}/munge.socket
StateSaveLocation={dir}/state
SlurmdSpoolDir={dir}/spool
SlurmctldPidFile={dir}/slurmctld.pid
SlurmdPidFile={dir}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes={host} Default=YES
`

func freePort(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}

// startSlurm starts a cluster of one node on loopback, which only the workplace's commands know of.
func (w *workplace) startSlurm() {
	for _, program := range []string{"munged", "slurmctld", "slurmd", "sbatch"} {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") != "" {
			w.Fatal(err)
		} else if err != nil {
			w.Skip("needs Slurm and munge: ", err)
		}
	}
	me, err := user.Current()
	if err != nil {
		w.Fatal(err)
	}
	host, _ := os.Hostname() // without one, Slurm says what is wrong
	config := slurmConfig
	// Slurm listens either everywhere or at the address of the host's name, which helps only where that is loopback.
	if addresses, _ := net.LookupHost(host); slices.Equal(addresses, []string{"127.0.0.1"}) {
		config += "CommunicationParameters=NoCtldInAddrAny,NoInAddrAny\n"
	}
	host, _, _ = strings.Cut(host, ".")
	w.write("munge.key", rand.Text()+rand.Text())
	w.write("slurm.conf", strings.NewReplacer(
		"{host}", host, "{user}", me.Username, "{dir}", w.dir, "{controller}", freePort(w.T), "{node}", freePort(w.T),
	).Replace(config))
	w.env = append(w.env, "SLURM_CONF="+w.dir+"/slurm.conf")
	w.start("munged", "--foreground", "--force", "--key-file="+w.dir+"/munge.key", "--socket="+w.dir+"/munge.socket",
		"--pid-file="+w.dir+"/munge.pid", "--seed-file="+w.dir+"/munge.seed")
	w.await("munge", func() bool {
		_, err := os.Stat(filepath.Join(w.dir, "munge.socket"))
		return err == nil
	})
	w.start("slurmctld", "-D")
	w.start("slurmd", "-D")
	w.await("the node", func() bool {
		p := w.start("sinfo", "--noheader", "--format=%T")
		return p.status() == 0 && p.stdout.String() == "idle\n"
	})
}

func TestSlurm(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for Slurm's scheduler")
	}
	t.Parallel()
	w := newWorkplace(t)
	w.startSlurm()
	const results = "it's 100%a $out"
	// The longer runs leave scancel the time to arrive.
	flags := []string{"study.net", "--set", "duration = 2s + 10s", "--table", "flows"}
	submit := append([]string{"netrial", "submit", "--results", results, "--shards", "2"}, flags...)

	// The second task waits for the first, which is cancelled in mid-run.
	receipt := w.run(0, append(submit, "--", "--parsable", "--array=1-2%1")...)
	w.await("a run", func() bool { return len(w.stored(results)) > 0 })
	w.run(0, "scancel", strings.TrimSpace(receipt.stdout.String())+"_1")
	direct := w.run(0, append([]string{"netrial", "run"}, flags...)...)
	w.await("the job's end", func() bool { return w.run(0, "squeue", "--noheader").stdout.Len() == 0 })
	before := w.stored(results)
	if len(before) <= slowRuns/2 || len(before) == slowRuns {
		t.Fatalf("%d of %d runs are stored, with one task of two cancelled", len(before), slowRuns)
	}
	w.run(statusBadInput, "netrial", "report", results)

	if again := w.run(0, append(submit, "--wait")...); again.stdout.String() != direct.stdout.String() {
		t.Errorf("on Slurm:\n%s\ndirect:\n%s", &again.stdout, &direct.stdout)
	}
	w.wantKept(results, before)
	if logs, _ := os.ReadDir(filepath.Join(w.dir, results, "slurm-logs")); len(logs) != 4 {
		t.Errorf("%d logs of 4 tasks", len(logs))
	}
	w.run(statusBadInput, append(submit, "--", "--partition=none")...)

	const comment = `it's "a" \ #1`
	w.write("job.sh", w.run(0, append(submit, "--print", "--", "--hold", "--comment", comment)...).stdout.String())
	w.run(0, "sbatch", "job.sh")
	if got := w.run(0, "squeue", "--noheader", "--states=pending", "--format=%k").stdout.String(); got != comment+"\n" {
		t.Errorf("the printed script gives the comment %q, want %q", got, comment)
	}
}
