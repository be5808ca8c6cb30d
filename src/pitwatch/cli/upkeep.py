"""The commands that look after the store: verify and prune."""

from contextlib import ExitStack, suppress

from pitwatch.cli.arguments import Count, Folder
from pitwatch.cli.console import Progress, complain, say
from pitwatch.cli.stored import open_store, software_changes
from pitwatch.schemas.manifest import Manifest
from pitwatch.store.errors import StoreError
from pitwatch.store.prune import prune as prune_store
from pitwatch.store.results import Store
from pitwatch.store.software import code_digest, versions
from pitwatch.store.verify import find_damage


def verify(folder: Folder, /, *, recompute: bool = False, run: str | None = None) -> int:
    """Check every stored hash. Exits 1 if anything is damaged or differs.

    Parameters
    ----------
    folder
        The project's folder.
    recompute
        Also rebuild a run from its stored inputs, and compare the tables.
    run
        The run to rebuild. Default: the latest.
    """
    store = open_store(folder)
    with ExitStack() as stack:
        # An auditor's copy may be read-only, and then no run can be writing to it either.
        with suppress(StoreError):
            if store.folder.is_dir():
                stack.enter_context(store.locked(complain))
        damage = find_damage(store)
    for each in damage:
        say(f"{each.path.relative_to(folder).as_posix()}: {each.problem}")
    if damage:
        say(f"Damaged: {len(damage)}. A new run mends what it needs itself; restore the rest from a backup.")
        return 1
    say(f"Every hash holds. Runs: {len(store.runs.links())}.")
    return _recompute(store, store.find_run(run)) if recompute or run else 0


def _recompute(store: Store, manifest: Manifest) -> int:
    from pitwatch.flows.recompute import recompute

    store.require_kept(manifest)
    differences = recompute(store, manifest, Progress())
    for name, difference in differences.items():
        say(f"{name}: {difference}")
    for change in software_changes(manifest, code_digest(), versions()):
        say(f"Since that run, {change}")
    say(f"Run {manifest.run} rebuilt. Tables that differ: {len(differences)}.")
    return 1 if differences else 0


def prune(folder: Folder, /, *, keep: Count = None, dry_run: bool = False) -> int:
    """Remove stored files that no kept run needs. Manifests always stay.

    Parameters
    ----------
    folder
        The project's folder.
    keep
        How many of the newest runs keep their inputs and tables. Default: all.
    dry_run
        Only say how much would go.
    """
    store = open_store(folder)
    store.find_run()
    with store.locked(complain):
        if not dry_run:
            store.recover()
        count, size = prune_store(store, keep, dry_run=dry_run)
    say(f"{'Would remove' if dry_run else 'Removed'} {count} files, {size / 1e6:.1f} MB.")
    return 0
