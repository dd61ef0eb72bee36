rule plans:
    """Target: solve every budget and θ, and publish the recommended plan."""
    input:
        jobs.target("plans"),
        published.early("plan.json"),
    localrule: True


use rule stage as solve_alternative with:
    """Choose the sites: `solve` for the recommended plan, and `solve_alternative` for another budget or θ."""
    input:
        instance=jobs.made_by("build_instance", "apply_calibration"),
    output:
        plan=directory(jobs.folder("solve")),
    resources:
        mem_mb=jobs.scaled(1500, 300),
        runtime=jobs.solving(30, 10),


if jobs.recommended:

    # The recommended plan's rule has no wildcard, so that it can be named as a target.
    use rule solve_alternative as solve with:
        output:
            plan=directory(jobs.recommended.folder),
        log:
            f"{LOGS}/solve/{jobs.recommended.name}.log",
        benchmark:
            f"{LOGS}/solve/{jobs.recommended.name}.tsv"

    ruleorder: solve > solve_alternative


use rule stage as find_range with:
    """Find the 80% range of the plan's riders."""
    input:
        instance=jobs.made_by("build_instance", "apply_calibration"),
        fit=jobs.made_by("calibrate", "correct_merging"),
        plan=jobs.made_by("solve"),
    output:
        ranged=directory(jobs.folder("find_range")),
    threads: 2
    resources:
        mem_mb=jobs.scaled(1000, 100),
        runtime=jobs.scaled(10, 0.2),


use rule stage as check_forecast with:
    """Set the behaviour of the forecast's riders beside published ranges."""
    input:
        instance=jobs.made_by("build_instance", "apply_calibration"),
        plan=jobs.made_by("solve"),
        all_zones=jobs.made_by("score_full_zones"),
    output:
        behaviour=directory(jobs.folder("check_forecast")),
    resources:
        mem_mb=jobs.scaled(1000, 100),
        runtime=jobs.scaled(10, 0.2),
