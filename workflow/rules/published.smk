rule compare_method:
    """Run one method of a city study's comparison."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("compare_method")),
    params:
        job=jobs.calling("comparison.compare_method"),
    log:
        jobs.log("compare_method"),
    threads: 1
    resources:
        mem_mb=jobs.scaled(4500, 300),
        runtime=jobs.solving(60, 10),
    script:
        "../scripts/run_job.py"


rule race_methods:
    """Time methods on their way to the optimum of some ring cities."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("race_methods")),
    params:
        job=jobs.calling("ring_cities.race_methods"),
    log:
        jobs.log("race_methods"),
    threads: 1
    resources:
        mem_mb=jobs.scaled(2000),
        runtime=jobs.solving(120),
    script:
        "../scripts/run_job.py"


rule sweep_ring_nest:
    """Solve some ring cities at each λ."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("sweep_ring_nest")),
    params:
        job=jobs.calling("ring_cities.sweep_nest"),
    log:
        jobs.log("sweep_ring_nest"),
    threads: 1
    resources:
        mem_mb=jobs.scaled(1500),
        runtime=jobs.scaled(30),
    script:
        "../scripts/run_job.py"


rule sweep_ring_wait:
    """Solve some ring cities at each relative waiting time."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("sweep_ring_wait")),
    params:
        job=jobs.calling("ring_cities.sweep_wait"),
    log:
        jobs.log("sweep_ring_wait"),
    threads: 1
    resources:
        mem_mb=jobs.scaled(1500),
        runtime=jobs.scaled(30),
    script:
        "../scripts/run_job.py"
