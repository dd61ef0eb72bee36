use rule stage as correct_merging with:
    """Correct a region's merged zones until they carry the riders of all its zones."""
    input:
        zones=jobs.made_by("prepare_trips", "prepare_sites", "build_journeys", "build_travel_times"),
        instance=jobs.made_by("build_instance"),
        fit=jobs.made_by("calibrate"),
        files=jobs.files,
    output:
        fit=directory(jobs.folder("correct_merging")),
    resources:
        mem_mb=jobs.scaled(2000, 100),
        runtime=jobs.scaled(10, 0.2),


use rule stage as score_full_zones with:
    """Score today's lots and the plan on all of a region's zones, in one scenario."""
    input:
        trips=jobs.made_by("prepare_trips"),
        sites=jobs.made_by("prepare_sites"),
        times=jobs.made_by("build_journeys", "build_travel_times"),
        instance=jobs.made_by("build_instance", "apply_calibration"),
        plan=jobs.made_by("solve"),
    output:
        score=directory(jobs.folder("score_full_zones")),
    threads: 2
    resources:
        mem_mb=jobs.scaled(2000, 100),
        runtime=jobs.scaled(10, 0.2),
