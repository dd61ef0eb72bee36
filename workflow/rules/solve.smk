rule solve:
    """Choose the sites for one budget, θ and method."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("solve")),
    params:
        job=jobs.calling("solve.solve"),
    log:
        jobs.log("solve"),
    threads: 1
    resources:
        mem_mb=jobs.scaled(1500, 300),
        runtime=jobs.solving(30, 10),
    script:
        "../scripts/run_job.py"
