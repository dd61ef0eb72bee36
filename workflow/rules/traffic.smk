rule assign_traffic:
    """Find one scenario's congestion with and without the plan, and set the frequencies."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("assign_traffic")),
    params:
        job=jobs.calling("traffic.assign_traffic"),
    log:
        jobs.log("assign_traffic"),
    threads: 1
    resources:
        mem_mb=jobs.scaled(1500, 60),
        runtime=jobs.scaled(20, 1),
    script:
        "../scripts/run_job.py"


rule feed_back_congestion:
    """Choose the sites again at congested times, until the plan stops changing."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("feed_back_congestion")),
    params:
        job=jobs.calling("feedback.feed_back_congestion"),
    log:
        jobs.log("feed_back_congestion"),
    threads: 1
    resources:
        mem_mb=jobs.scaled(2000, 150),
        runtime=jobs.solving(120, 10),
    script:
        "../scripts/run_job.py"
