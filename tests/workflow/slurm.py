"""A real SLURM of one node, on loopback, in a folder of its own."""

import contextlib
import getpass
import os
import shlex
import shutil
import socket
import subprocess
import time

PROGRAMS = ("munged", "slurmctld", "slurmd", "setpriv")
CLIENTS = ("srun", "sbatch", "squeue", "sinfo", "scontrol", "scancel", "sacct", "sacctmgr")
PATH = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])


def _free_ports():
    with socket.create_server(("127.0.0.1", 0)) as first, socket.create_server(("127.0.0.1", 0)) as second:
        return first.getsockname()[1], second.getsockname()[1]


def _settings(folder):
    host, (controller, node) = socket.gethostname().split(".")[0], _free_ports()
    return f"""ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller}
SlurmdPort={node}
SlurmUser={getpass.getuser()}
SlurmdUser={getpass.getuser()}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
AccountingStorageType=accounting_storage/none
JobCompType=jobcomp/filetxt
JobCompLoc={folder}/jobs.txt
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 CoresPerSocket=2 RealMemory=8000
PartitionName=main Nodes={host} Default=YES MaxTime=INFINITE State=UP
"""


def _wait_for(ready, what):
    deadline = time.monotonic() + 60
    while not ready():
        assert time.monotonic() < deadline, f"{what} did not start"
        time.sleep(0.2)


@contextlib.contextmanager
def running_slurm(folder):
    """Yield the environment that reaches the cluster. `jobs.txt` in the folder lists the jobs that it ran."""
    for name in ("bin", "state", "spool"):
        (folder / name).mkdir()
    conf = folder / "slurm.conf"
    conf.write_text(_settings(folder))
    # Snakemake's job step drops SLURM_CONF, and a client without it would ask DNS for a controller.
    for name in CLIENTS:
        wrapper, real = folder / "bin" / name, shutil.which(name, path=PATH)
        wrapper.write_text(f'#!/bin/sh\nSLURM_CONF={shlex.quote(str(conf))} exec {shlex.quote(real)} "$@"\n')
        wrapper.chmod(0o755)
    env = os.environ | {"SLURM_CONF": str(conf), "PATH": f"{folder / 'bin'}{os.pathsep}{PATH}"}
    key = folder / "munge.key"
    key.write_bytes(os.urandom(128))
    key.chmod(0o600)

    def ask(*command):
        return subprocess.run(command, env=env, capture_output=True, text=True).stdout

    with contextlib.ExitStack() as stack:

        def start(*command):
            log = stack.enter_context((folder / f"{command[0]}.log").open("w"))
            # The daemons end with this process, even if it is killed.
            tied = ("setpriv", "--pdeathsig", "TERM", *command)
            daemon = stack.enter_context(subprocess.Popen(tied, env=env, stdout=log, stderr=log))
            stack.callback(daemon.terminate)

        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        _wait_for((folder / "munge.socket").exists, "munged")
        start("slurmctld", "-D")
        start("slurmd", "-D")
        _wait_for(lambda: "idle" in ask("sinfo", "--noheader", "--format=%T").split(), "the node")
        try:
            yield env
        finally:
            ask("scancel", "--partition=main")
            _wait_for(lambda: not ask("squeue", "--noheader"), "the cancelling of jobs")
