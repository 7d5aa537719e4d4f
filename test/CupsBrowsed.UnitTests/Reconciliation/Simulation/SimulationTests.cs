using System.Text.Json;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Reconciliation.Simulation;

public class SimulationTests
{
    private const int SeedsPerCase = 500;
    private const int EventsPerRun = 45;

    [Test]
    [Parallelizable(ParallelScope.All)]
    public async Task Any_order_of_events_and_faults_ends_right([Range(0, 3)] int batch)
    {
        foreach (var seed in Enumerable.Range(batch * SeedsPerCase, SeedsPerCase))
        {
            using var world = new World(seed);
            for (var count = 0; count < EventsPerRun; count++)
            {
                await world.RunEventAsync();
            }

            await world.CalmDownAsync();
            var faults = world
                .Cupsd.Violations.Concat(MissingOrSurplusQueues(world))
                .Concat(LostOrInventedSettings(world))
                .ToList();

            var writes = world.Cupsd.Writes;
            faults.AddRange(
                await world.RunAsync(TimeSpan.FromHours(1), 50) ? [] : ["the daemon does not come to rest"]
            );
            await world.RestartAsync();
            await world.RunAsync(TimeSpan.FromMinutes(1), 500);
            faults.AddRange(world.Cupsd.Writes == writes ? [] : ["a restart wrote to a queue"]);
            Assert.That(faults, Is.Empty, $"seed {seed}");
        }
    }

    private static IEnumerable<string> MissingOrSurplusQueues(World world)
    {
        bool IsUsers(string name) => world.Cupsd.Queues.GetValueOrDefault(name)?.IsUsers == true;

        var ours = world.Cupsd.Queues.Values.Where(queue => !queue.IsUsers).ToList();
        var served = new List<string>();
        foreach (var queue in ours)
        {
            var file = new StateFile(StateFile.Routes, StateDirectory.FileNameFor(queue.Name));
            var members = world.Files.Read(file) is { } route
                ? JsonDocument.Parse(route).RootElement.GetProperty("members").EnumerateArray().ToList()
                : [];
            served.AddRange(members.Select(member => member.GetProperty("name").GetString()!));
            if (members.Count == 0 || !queue.Marked || !queue.Accepting || queue.Ppd is null)
            {
                yield return $"{queue.Name} is not usable";
            }
        }

        // A printer goes without a queue only when the user has taken both of its names.
        var expected = world
            .Announced.Where(path =>
                (path.IsCupsQueue ? path.RemoteQueue : path.ServiceName) is var name
                && !(IsUsers(name) && IsUsers($"{name}@{path.Host}"))
            )
            .Select(path => path.ServiceName)
            .Distinct();
        if (!served.Order().SequenceEqual(expected.Order()))
        {
            yield return $"the queues serve [{string.Join(", ", served)}] and not [{string.Join(", ", expected)}]";
        }

        if (world.Files.List(StateFile.Routes).Count() != ours.Count)
        {
            yield return "a route was left behind";
        }
    }

    private static IEnumerable<string> LostOrInventedSettings(World world)
    {
        foreach (
            var queue in world.Cupsd.Queues.Values.Where(queue =>
                !queue.IsUsers && !world.Disturbed.Contains(queue.Name)
            )
        )
        {
            var size = PpdDefaults.Parse(queue.Ppd ?? "").GetValueOrDefault("PageSize");
            (string Setting, string? Actual)[] settings =
            [
                (QueueAttributes.Location, queue.Options.GetValueOrDefault(QueueAttributes.Location)),
                (QueueAttributes.State, queue.Options.GetValueOrDefault(QueueAttributes.State)),
                ("PageSize", size == "Legal" ? size : null),
            ];
            foreach (
                var (setting, actual) in settings.Where(pair =>
                    pair.Actual != world.Choices.GetValueOrDefault((queue.Name, pair.Setting))
                )
            )
            {
                yield return $"{setting} of {queue.Name} is \"{actual}\", "
                    + $"and the user chose \"{world.Choices.GetValueOrDefault((queue.Name, setting))}\"";
            }

            var saved = world.Files.Read(new StateFile("settings", StateDirectory.FileNameFor(queue.Name)));
            var names = saved is null
                ? []
                : JsonDocument
                    .Parse(saved)
                    .RootElement.GetProperty("options")
                    .EnumerateObject()
                    .Select(option => option.Name);
            foreach (var name in names.Where(name => !world.Choices.ContainsKey((queue.Name, name.TrimStart('*')))))
            {
                yield return $"{name} of {queue.Name} was saved, and the user never changed it";
            }
        }
    }
}
