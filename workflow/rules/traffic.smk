use rule stage as assign_traffic with:
    """Find one scenario's congestion with and without the plan, and set the frequencies."""
    input:
        roads=jobs.made_by("prepare_roads"),
        trips=jobs.made_by("prepare_trips"),
        sites=jobs.made_by("prepare_sites"),
        times=jobs.made_by("build_travel_times"),
        instance=jobs.made_by("build_instance", "apply_calibration"),
        plan=jobs.made_by("solve"),
        spaces=jobs.made_by("size_pickups"),
        files=jobs.files,
    output:
        traffic=directory(jobs.folder("assign_traffic")),
    resources:
        mem_mb=jobs.scaled(1500, 60),
        runtime=jobs.scaled(20, 1),


use rule stage as feed_back_congestion with:
    """Choose the sites again at congested times, until the plan stops changing."""
    input:
        roads=jobs.made_by("prepare_roads"),
        trips=jobs.made_by("prepare_trips"),
        sites=jobs.made_by("prepare_sites"),
        times=jobs.made_by("build_travel_times"),
        fit=jobs.made_by("calibrate", "correct_merging"),
        instance=jobs.made_by("build_instance", "apply_calibration"),
        plan=jobs.made_by("solve"),
        spaces=jobs.made_by("size_pickups"),
        traffic=jobs.made_by("assign_traffic"),
        files=jobs.files,
    output:
        rounds=directory(jobs.folder("feed_back_congestion")),
    resources:
        mem_mb=jobs.scaled(2000, 150),
        runtime=jobs.solving(120, 10),
