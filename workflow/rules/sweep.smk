rule sweeps:
    """Target: solve and score every sweep."""
    input:
        jobs.target("sweeps"),
    localrule: True


use rule stage as calibrate with:
    """Fit the choice model to today's use of park-and-ride."""
    input:
        instance=jobs.made_by("build_instance"),
        sites=jobs.made_by("prepare_sites"),
        files=jobs.files,
    output:
        fit=directory(jobs.folder("calibrate")),
    threads: 2
    resources:
        mem_mb=jobs.scaled(1000, 150),
        runtime=jobs.scaled(10, 1),


use rule stage as apply_calibration with:
    """Fold the fit into an instance's minutes."""
    input:
        instance=jobs.made_by("build_instance"),
        fit=jobs.made_by("calibrate", "correct_merging"),
        zones=jobs.made_by("prepare_trips", "prepare_sites", "build_journeys", "build_travel_times"),
    output:
        instance=directory(jobs.folder("apply_calibration")),
    resources:
        mem_mb=jobs.scaled(1000, 100),
        runtime=jobs.scaled(10, 0.2),


use rule stage as solve_variant with:
    """Choose the sites for one point of a sweep, one scenario or the other objective."""
    input:
        instance=jobs.made_by("build_instance", "apply_calibration"),
    output:
        plan=directory(jobs.folder("solve_variant")),
    group:
        "variants"
    resources:
        mem_mb=jobs.scaled(1500, 300),
        runtime=jobs.solving(30, 10),


use rule stage as score_sweep with:
    """Set the recommended plan beside the best plan of each point of a sweep."""
    input:
        instance=jobs.made_by("build_instance", "apply_calibration"),
        sites=jobs.made_by("prepare_sites"),
        plans=jobs.made_by("solve", "solve_variant"),
        fleets=jobs.made_by("size_fleet"),
    output:
        points=directory(jobs.folder("score_sweep")),
    group:
        "analyses"
    resources:
        mem_mb=jobs.scaled(1500, 30),
        runtime=jobs.scaled(10, 0.5),


use rule stage as assess_resilience with:
    """Score each scenario's plan in every other, and close each site in turn."""
    input:
        instance=jobs.made_by("build_instance", "apply_calibration"),
        plans=jobs.made_by("solve", "solve_variant"),
    output:
        resilience=directory(jobs.folder("assess_resilience")),
    group:
        "analyses"
    threads: 2
    resources:
        mem_mb=jobs.scaled(1500, 300),
        runtime=jobs.scaled(10, 0.5),


use rule stage as evaluate_list with:
    """Score a planner's own sites beside the best plan for the same money."""
    input:
        instance=jobs.made_by("build_instance", "apply_calibration"),
        files=jobs.files,
    output:
        evaluation=directory(jobs.folder("evaluate_list")),
    group:
        "analyses"
    resources:
        mem_mb=jobs.scaled(1500, 300),
        runtime=jobs.solving(30, 10),


use rule stage as size_fleet with:
    """Find each route's shuttles, and the cost of a rider."""
    input:
        times=jobs.made_by("build_travel_times"),
        plan=jobs.made_by("solve", "solve_variant"),
    output:
        fleet=directory(jobs.folder("size_fleet")),
    localrule: True
    resources:
        mem_mb=jobs.scaled(500, 10),
        runtime=jobs.scaled(5, 0.05),


use rule stage as order_building with:
    """Share a plan's sites among the stages of its budget."""
    input:
        instance=jobs.made_by("build_instance", "apply_calibration"),
        plan=jobs.made_by("solve", "solve_variant"),
    output:
        order=directory(jobs.folder("order_building")),
    group:
        "analyses"
    resources:
        mem_mb=jobs.scaled(1500, 100),
        runtime=jobs.solving(15, 1),
