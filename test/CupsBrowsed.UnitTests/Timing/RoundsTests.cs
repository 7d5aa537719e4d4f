using System.Collections.Concurrent;
using CupsBrowsed.Daemon.Discovery.Ldap;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.UnitTests.Admission;

namespace CupsBrowsed.UnitTests.Timing;

public class RoundsTests
{
    [Test]
    public async Task Failures_back_off_to_the_interval_and_a_network_change_starts_a_round_at_once()
    {
        var scene = new Scene("BrowseInterval 3600");
        var starts = new ConcurrentQueue<DateTimeOffset>();
        using var stop = new CancellationTokenSource();
        var running = scene.Context.RunRoundsAsync(
            _ =>
            {
                starts.Enqueue(scene.Time.GetUtcNow());
                return Task.FromResult(starts.Count >= 3);
            },
            stop.Token
        );

        scene.RunUntil(() => starts.Count == 3);
        var gaps = starts.Zip(starts.Skip(1), (earlier, later) => (later - earlier).TotalSeconds).ToList();
        Assert.That(gaps[0], Is.AtLeast(1));
        Assert.That(gaps[1], Is.AtLeast(2));

        scene.ChangeNetwork();
        scene.RunUntil(() => starts.Count == 4);
        Assert.That(starts.Last() - starts.First(), Is.LessThan(TimeSpan.FromHours(1)));
        await stop.CancelAsync();
        await running;
    }

    [TestCase("", 300)]
    [TestCase("BrowseInterval 600", 1200)]
    public void A_lease_outlasts_the_interval(string configuration, int seconds) =>
        Assert.That(new Scene(configuration).Settings.Lease().TotalSeconds, Is.EqualTo(seconds));
}
