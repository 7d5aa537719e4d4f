using System.Text;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;
using CupsBrowsed.UnitTests.Configuration;
using CupsBrowsed.UnitTests.Printers;

namespace CupsBrowsed.UnitTests.Reconciliation.Simulation;

/// <summary>The daemon with sources that are edited, fail and come back, and with configurations that change.</summary>
[Parallelizable(ParallelScope.All)]
public class SiteSimulationTests
{
    private const string Allowed = "requesting-user-name-allowed";
    private static readonly string[] Queues = ["laser", "b", "c", "受付", "経理"];
    private static readonly string[] Descriptions = ["Laser", "Laser!", "Colour", "b", "複合機"];

    [Test]
    public async Task Names_and_settings_outlast_edits_outages_restarts_and_damaged_files()
    {
        foreach (var seed in Enumerable.Range(0, 150))
        {
            await RunWeekAsync(seed);
        }
    }

    [Test]
    public async Task No_name_leads_to_different_queues_on_desktops_that_came_at_different_times()
    {
        foreach (var seed in Enumerable.Range(0, 60))
        {
            var random = new Random(seed);
            var (server, desktops) = (new Dictionary<string, string>(), new List<SiteDesktop>());
            foreach (var queue in Queues.OrderBy(_ => random.Next()).ToList())
            {
                server[queue] = Descriptions[random.Next(Descriptions.Length)];
                desktops.Add(new SiteDesktop(new Settings()));
                foreach (var desktop in desktops)
                {
                    await desktop.RunRoundAsync([.. Listing(server).OrderBy(_ => random.Next())]);
                }
            }

            var meanings = desktops.SelectMany(Meanings).Distinct().ToList();
            Assert.That(meanings.Select(meaning => meaning.Name.ToLowerInvariant()), Is.Unique, $"seed {seed}");
            Assert.That(
                desktops.Select(desktop => desktop.Cupsd.Queues.Count),
                Has.All.EqualTo(Queues.Length),
                $"seed {seed}"
            );
            desktops.ForEach(desktop => desktop.Dispose());
        }
    }

    [Test]
    public async Task A_reload_leaves_the_same_queues_as_a_restart_for_any_two_configurations()
    {
        Sighting[] listed =
        [
            Sightings.Listed("a", "one", "Laser"),
            Sightings.Listed("a", "two", "Laser"),
            Sightings.Listed("b", "two", "Colour") with
            {
                Listing = new("Colour", "Back office", "", 0) { State = new(true, false, "") },
            },
            Sightings.Native("Alpha"),
            Sightings.Native("Line", Protocol.Lpd, txt: "product=(Acme Line)"),
        ];
        foreach (var seed in Enumerable.Range(0, 200))
        {
            // The sample has a line for every directive.
            var random = new Random(seed);
            string Any() => string.Join('\n', DirectiveValueTests.SampleLines.Where(line => random.Next(3) == 0));
            var (first, second) = (Any(), Any());
            using var reloading = new SiteDesktop(Conf.Of(first));
            using var restarting = new SiteDesktop(Conf.Of(first));
            await SettleAsync();

            reloading.Reload(Conf.Of(second));
            await restarting.RestartAsync(Conf.Of(second), cleanly: true);
            await SettleAsync();

            Assert.That(Describe(reloading), Is.EqualTo(Describe(restarting)), $"seed {seed}:\n{first}\n\n{second}");
            Assert.That(reloading.Cupsd.Violations.Concat(restarting.Cupsd.Violations), Is.Empty, $"seed {seed}");

            async Task SettleAsync()
            {
                for (var round = 0; round < 3; round++)
                {
                    await reloading.RunRoundAsync(listed);
                    await restarting.RunRoundAsync(listed);
                }
            }
        }
    }

    private static async Task RunWeekAsync(int seed)
    {
        var random = new Random(seed);
        using var desktop = new SiteDesktop(new Settings { KeepGeneratedQueuesOnShutdown = seed % 2 == 0 });
        var server = new Dictionary<string, string>();
        var (meanings, restricted) = (new HashSet<(string Name, string Resource)>(), new HashSet<string>());
        var (isListed, answers, lastContact) = (true, true, desktop.Now);
        for (var step = 0; step < 30; step++)
        {
            var queue = Queues[random.Next(Queues.Length)];
            switch (random.Next(12))
            {
                case < 4:
                    server[queue] = Descriptions[random.Next(Descriptions.Length)];
                    break;
                case 4:
                    server.Remove(queue);
                    break;
                case < 7:
                    isListed = !isListed;
                    answers = isListed || random.Next(2) == 0;
                    break;
                case < 9:
                    await desktop.RestartAsync(desktop.Settings, cleanly: random.Next(2) == 0);
                    break;
                case 9:
                    desktop.Damage(random.Next(), remove: random.Next(2) == 0);
                    break;
                case var _ when desktop.Cupsd.Queues.Values.ElementAtOrDefault(random.Next(3)) is { } local:
                    local.Options = local.Options.SetItem(Allowed, "bob");
                    restricted.Add(local.Name);
                    desktop.Cupsd.Notify(new CupsdEvent(CupsdEventKind.Changed, local.Name));
                    break;
            }

            var before = desktop.Cupsd.Queues.Keys.ToList();
            lastContact = answers ? desktop.Now : lastContact;
            var mustStay = !isListed && desktop.Now - lastContact < desktop.Settings.BrowseTimeout;
            await desktop.RunRoundAsync(isListed ? Listing(server) : null, answers);

            var place = $"seed {seed}, step {step}";
            meanings.UnionWith(Meanings(desktop));
            Assert.That(meanings.Select(meaning => meaning.Name), Is.Unique, $"a name has one queue: {place}");
            Assert.That(meanings.Select(meaning => meaning.Resource), Is.Unique, $"a queue has one name: {place}");
            Assert.That(
                mustStay ? before : [],
                Is.SubsetOf(desktop.Cupsd.Queues.Keys),
                $"an outage removes nothing: {place}"
            );
            var served = Meanings(desktop).Select(meaning => meaning.Resource.Split('/')[1]);
            Assert.That(
                isListed ? served : server.Keys,
                Is.EquivalentTo(server.Keys),
                $"{string.Join(' ', server)}: {place}"
            );
            var closed = desktop.Cupsd.Queues.Values.Where(local => local.Options.GetValueOrDefault(Allowed) == "bob");
            Assert.That(
                closed.Select(local => local.Name),
                Is.EquivalentTo(restricted.Intersect(desktop.Cupsd.Queues.Keys)),
                place
            );
        }

        Assert.That(desktop.Cupsd.Violations, Is.Empty, $"seed {seed}");
    }

    private static List<Sighting> Listing(Dictionary<string, string> server) =>
        ListedQueues.MarkSharedNames([.. server.Select(queue => Sightings.Listed(queue.Key, "srv", queue.Value))]);

    private static IEnumerable<(string Name, string Resource)> Meanings(SiteDesktop desktop) =>
        desktop.Cupsd.Queues.Keys.Select(name => (name, desktop.RouteOf(name)!.Members.Single().Endpoints[0].Resource));

    private static List<string> Describe(SiteDesktop desktop) =>
        [
            .. desktop
                .Cupsd.Queues.Values.Select(queue =>
                {
                    var route = Encoding.UTF8.GetString(RouteFile.Encode(desktop.RouteOf(queue.Name)!));
                    var options = string.Join(' ', queue.Options);
                    return $"{queue.Name} {queue.IsRemote} {queue.StateMessage} {options} {route} {queue.Ppd}";
                })
                .Order(StringComparer.Ordinal),
        ];
}
