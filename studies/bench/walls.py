"""How a first run and one new survey grow with the number of walls, directly and through Prefect."""

from pathlib import Path

from studies.measuring.commands import command_usage, scratch_folder
from studies.measuring.reporting import print_target
from studies.sites.many_walls import add_last_survey, write_many_walls


def first_and_update(folder: Path, walls: int, flags: list[str]):
    """The first run's use of the machine, and the seconds of the quicker of two updates."""
    first, updates = command_usage("run", write_many_walls(folder, walls), *flags), []
    for number in range(2):
        add_last_survey(folder, number)
        updates.append(command_usage("run", folder, *flags).seconds)
    return first, min(updates)


def main() -> None:
    with scratch_folder() as scratch:
        # Compiles the kernels and sets up Prefect's database, which no later run should pay for.
        command_usage("run", write_many_walls(scratch / "warm", 1))
        for mode, flags in (("Prefect", []), ("--direct", ["--direct"])):
            _, two = first_and_update(scratch / f"2{mode}", 2, flags)
            first, twenty = first_and_update(scratch / f"20{mode}", 20, flags)
            measured = f"{twenty:.1f} s against {two:.1f} s, {twenty / two:.2f} times"
            print_target(
                f"{mode}: a new survey on 20 walls costs at most 1.5 times that on 2",
                measured,
                twenty <= 1.5 * two,
            )
            cores, peak_mb = first.cpu_seconds / first.seconds, max(first.memory_mb)
            print_target(
                f"{mode}: a first run of 20 walls keeps 1.5 cores busy", f"{cores:.2f}", cores >= 1.5
            )
            print_target(f"{mode}: all its processes hold under 1 GB", f"{peak_mb:.0f} MB", peak_mb < 1000)
            if flags:
                many = command_usage("run", write_many_walls(scratch / f"200{mode}", 200), *flags).seconds
                measured = f"{many:.0f} s against {first.seconds:.0f} s, {many / first.seconds:.1f} times"
                print_target(
                    f"{mode}: 200 walls cost at most 11 times what 20 do",
                    measured,
                    many <= 11 * first.seconds,
                )


if __name__ == "__main__":
    main()
