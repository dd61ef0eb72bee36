rule calibrate:
    """Fit the constant, and θ, to today's use of park-and-ride."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("calibrate")),
    params:
        job=jobs.calling("calibrate.calibrate"),
    log:
        jobs.log("calibrate"),
    threads: 1
    resources:
        mem_mb=jobs.scaled(1000, 150),
        runtime=jobs.scaled(10, 1),
    script:
        "../scripts/run_job.py"


rule apply_calibration:
    """Fold the fitted constant and θ into an instance's minutes."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("apply_calibration")),
    params:
        job=jobs.calling("calibrate.apply_calibration"),
    log:
        jobs.log("apply_calibration"),
    threads: 1
    resources:
        mem_mb=jobs.scaled(1000, 100),
        runtime=jobs.scaled(10, 0.2),
    script:
        "../scripts/run_job.py"


rule solve_variant:
    """Choose the sites for one point of a sweep, one scenario or the other objective."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("solve_variant")),
    params:
        job=jobs.calling("solve.solve_variant"),
    log:
        jobs.log("solve_variant"),
    group:
        "variants"
    threads: 1
    resources:
        mem_mb=jobs.scaled(1500, 300),
        runtime=jobs.solving(30, 10),
    script:
        "../scripts/run_job.py"


rule score_sweep:
    """Set the recommended plan beside the best plan of each point of a sweep."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("score_sweep")),
    params:
        job=jobs.calling("variants.score_sweep"),
    log:
        jobs.log("score_sweep"),
    group:
        "analyses"
    threads: 1
    resources:
        mem_mb=jobs.scaled(1500, 30),
        runtime=jobs.scaled(10, 0.5),
    script:
        "../scripts/run_job.py"


rule assess_resilience:
    """Score each scenario's plan in every other, and close each site in turn."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("assess_resilience")),
    params:
        job=jobs.calling("variants.assess_resilience"),
    log:
        jobs.log("assess_resilience"),
    group:
        "analyses"
    threads: 1
    resources:
        mem_mb=jobs.scaled(1500, 300),
        runtime=jobs.scaled(10, 0.5),
    script:
        "../scripts/run_job.py"


rule evaluate_list:
    """Score a planner's own sites beside the best plan for the same money."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("evaluate_list")),
    params:
        job=jobs.calling("variants.evaluate_list"),
    log:
        jobs.log("evaluate_list"),
    group:
        "analyses"
    threads: 1
    resources:
        mem_mb=jobs.scaled(1500, 300),
        runtime=jobs.solving(30, 10),
    script:
        "../scripts/run_job.py"


rule size_fleet:
    """Find each route's shuttles, and the cost of a rider."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("size_fleet")),
    params:
        job=jobs.calling("operation.size_fleet"),
    log:
        jobs.log("size_fleet"),
    localrule: True
    threads: 1
    resources:
        mem_mb=jobs.scaled(500, 10),
        runtime=jobs.scaled(5, 0.05),
    script:
        "../scripts/run_job.py"


rule order_building:
    """Share a plan's sites among the stages of its budget."""
    input:
        unpack(jobs.inputs),
    output:
        directory(jobs.folder("order_building")),
    params:
        job=jobs.calling("operation.order_building"),
    log:
        jobs.log("order_building"),
    group:
        "analyses"
    threads: 1
    resources:
        mem_mb=jobs.scaled(1500, 100),
        runtime=jobs.solving(15, 1),
    script:
        "../scripts/run_job.py"
