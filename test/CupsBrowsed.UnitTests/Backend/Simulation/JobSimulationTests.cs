using System.Globalization;
using CupsBrowsed.Backend.Jobs;

namespace CupsBrowsed.UnitTests.Backend.Simulation;

/// <summary><c>JOB_SEEDS=10000</c> runs more of them.</summary>
public class JobSimulationTests
{
    private static readonly Dictionary<string, Func<Delivery, Delivery>> BrokenRules = new()
    {
        ["twice"] = one => one.Phase == Phase.Unknown ? one with { Phase = Phase.Unsent } : one,
        ["falsely completed"] = one =>
            one.Phase == Phase.Unknown ? one with { Phase = Phase.Ended, Outcome = Outcome.Delivered } : one,
        ["stuck"] = one => one with { IsReleased = false },
    };

    private static int Seeds =>
        int.TryParse(Environment.GetEnvironmentVariable("JOB_SEEDS"), CultureInfo.InvariantCulture, out var count)
            ? count
            : 2000;

    [Test]
    public void No_job_comes_out_twice_or_is_falsely_completed_or_stuck()
    {
        var failures = Worlds(one => one).Where(run => run.Broken is not null).ToList();
        var stories = failures
            .DistinctBy(run => run.Broken)
            .Select(run => $"Seed {run.Seed}: {run.Broken}\n{string.Join('\n', run.World.Story.Take(70))}");

        Assert.That(failures, Has.Count.Zero, string.Join("\n\n", stories));
    }

    [Test]
    public void Printers_that_merely_say_little_never_leave_a_job_held()
    {
        for (var seed = 0; seed < 500; seed++)
        {
            var world = new JobWorld(seed, faultRate: 0, one => one);
            Assert.That((world.Run(), world.WasHeldAsUnknown), Is.EqualTo(((string?)null, false)), $"seed {seed}");
        }
    }

    [TestCase("twice")]
    [TestCase("falsely completed")]
    [TestCase("stuck")]
    public void The_simulation_finds_a_rule_that_is_broken_on_purpose(string promise) =>
        Assert.That(Worlds(BrokenRules[promise]).Any(run => run.Broken == promise));

    private static IEnumerable<(int Seed, JobWorld World, string? Broken)> Worlds(Func<Delivery, Delivery> tamper) =>
        from seed in Enumerable.Range(0, Seeds)
        let world = new JobWorld(seed, 0.03 * (1 + (seed % 8)), tamper)
        select (seed, world, world.Run());
}
