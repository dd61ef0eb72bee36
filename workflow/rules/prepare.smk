rule prepare_roads:
    """Read the road network, and fill in missing speeds and capacities."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("prepare_roads")),
    params:
        job=jobs.calling("prepare.prepare_roads"),
    log:
        jobs.log("prepare_roads"),
    localrule: jobs.asks_openstreetmap
    threads: 1
    resources:
        mem_mb=jobs.scaled(1000, 40),
        runtime=jobs.scaled(10, 0.2),
    script:
        "../scripts/run_job.py"


rule prepare_trips:
    """Read or model the trips, and tie their ends to the roads."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("prepare_trips")),
    params:
        job=jobs.calling("prepare.prepare_trips"),
    log:
        jobs.log("prepare_trips"),
    threads: 1
    resources:
        mem_mb=jobs.scaled(1000, 40),
        runtime=jobs.scaled(10, 0.2),
    script:
        "../scripts/run_job.py"


rule prepare_timetable:
    """Read the GTFS feeds for the date and the window, and find the walks between stops."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("prepare_timetable")),
    params:
        job=jobs.calling("transit.prepare_timetable"),
    log:
        jobs.log("prepare_timetable"),
    threads: 1
    resources:
        mem_mb=jobs.scaled(1500, 100),
        runtime=jobs.scaled(10, 0.2),
    script:
        "../scripts/run_job.py"


rule prepare_sites:
    """Read the listed sites, and spread more over the city or its stations."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("prepare_sites")),
    params:
        job=jobs.calling("prepare.prepare_sites"),
    log:
        jobs.log("prepare_sites"),
    localrule: jobs.asks_openstreetmap
    threads: 1
    resources:
        mem_mb=jobs.scaled(1000, 40),
        runtime=jobs.scaled(10, 0.2),
    script:
        "../scripts/run_job.py"
