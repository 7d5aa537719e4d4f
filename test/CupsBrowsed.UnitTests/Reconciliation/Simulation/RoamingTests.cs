namespace CupsBrowsed.UnitTests.Reconciliation.Simulation;

public class RoamingTests
{
    private const int SeedsPerCase = 150;
    private const int EventsPerRun = 40;

    [Test]
    [Parallelizable(ParallelScope.All)]
    public async Task No_document_reaches_another_device_and_each_prints_once_its_own_is_back([Range(0, 1)] int batch)
    {
        var (printed, strangers) = (0, 0);
        foreach (var seed in Enumerable.Range(batch * SeedsPerCase, SeedsPerCase))
        {
            using var world = await RunAsync(seed);
            Assert.That(world.Faults, Is.Empty, $"seed {seed}");
            (printed, strangers) = (printed + world.Printed, strangers + world.StrangersMet);
        }

        Assert.That(Math.Min(printed, strangers), Is.GreaterThan(SeedsPerCase), "the runs put little to the test");
    }

    /// <summary>In these rare runs a crash, or cupsd being down, leaves a queue's record behind its route.</summary>
    [Test]
    public async Task A_record_that_is_behind_lets_no_namesake_in([Values(783, 1594, 4845, 6111, 7344, 8037)] int seed)
    {
        using var world = await RunAsync(seed);
        Assert.That(world.Faults, Is.Empty);
    }

    private static async Task<RoamingWorld> RunAsync(int seed)
    {
        var world = new RoamingWorld(seed);
        for (var count = 0; count < EventsPerRun; count++)
        {
            await world.RunEventAsync();
        }

        await world.VisitAllAsync();
        return world;
    }
}
