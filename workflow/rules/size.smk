rule size_pickups:
    """Give the plan's pickups their spaces, and find how full they get in each scenario."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("size_pickups")),
    params:
        job=jobs.calling("spaces.size_pickups"),
    log:
        jobs.log("size_pickups"),
    localrule: True
    threads: 1
    resources:
        mem_mb=jobs.scaled(800, 40),
        runtime=jobs.scaled(10, 0.1),
    script:
        "../scripts/run_job.py"


rule size_lots:
    """Size a study's lots."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("size_lots")),
    params:
        job=jobs.calling("lots.size_lots"),
    log:
        jobs.log("size_lots"),
    localrule: True
    threads: 1
    resources:
        mem_mb=jobs.scaled(1000),
        runtime=jobs.scaled(30),
    script:
        "../scripts/run_job.py"


rule size_cases:
    """Size the lots under other bounds."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("size_cases")),
    params:
        job=jobs.calling("lots.size_cases"),
    log:
        jobs.log("size_cases"),
    group:
        "variants"
    threads: 1
    resources:
        mem_mb=jobs.scaled(1000),
        runtime=jobs.scaled(30),
    script:
        "../scripts/run_job.py"


rule size_by_count:
    """Choose the best lots for each number of open lots."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("size_by_count")),
    params:
        job=jobs.calling("lots.size_by_count"),
    log:
        jobs.log("size_by_count"),
    group:
        "variants"
    threads: 1
    resources:
        mem_mb=jobs.scaled(1000),
        runtime=jobs.scaled(30),
    script:
        "../scripts/run_job.py"


rule sweep_lots:
    """Size the lots along one parameter."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("sweep_lots")),
    params:
        job=jobs.calling("lots.sweep_lots"),
    log:
        jobs.log("sweep_lots"),
    group:
        "variants"
    threads: 1
    resources:
        mem_mb=jobs.scaled(1000),
        runtime=jobs.scaled(30),
    script:
        "../scripts/run_job.py"


rule simulate_lots:
    """Simulate the mornings of three plans under every behaviour."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("simulate_lots")),
    params:
        job=jobs.calling("lots.simulate_lots"),
    log:
        jobs.log("simulate_lots"),
    threads: 1
    resources:
        mem_mb=jobs.scaled(1000),
        runtime=jobs.scaled(30),
    script:
        "../scripts/run_job.py"
