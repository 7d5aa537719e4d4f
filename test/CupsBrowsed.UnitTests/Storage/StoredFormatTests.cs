using System.Text.Json.Nodes;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Reconciliation.Records;
using CupsBrowsed.Lab;
using CupsBrowsed.Printing;
using CupsBrowsed.UnitTests.Printers;
using Microsoft.Extensions.Logging.Abstractions;

namespace CupsBrowsed.UnitTests.Storage;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class StoredFormatTests : IDisposable
{
    private static readonly string Version1 = Path.Combine(
        Repository.Root,
        "test/CupsBrowsed.UnitTests/Storage/Version1"
    );

    private readonly string root = Directory.CreateTempSubdirectory("state").FullName;

    private SavedSettings Saved =>
        new(new StateFolder(root), new OriginalFiles(() => [], NullLogger.Instance), NullLogger.Instance);

    // These texts, and the files in Version1, are released formats. They must keep opening, so add to them and never edit them.
    [Test]
    public void Version_1_of_the_saved_settings_opens()
    {
        Write(
            "settings/laser.json",
            """{"version":1,"queue":"Laser","options":{"*PageSize":"A5","printer-location":"Büro"},"unsorted":false}"""
        );
        Assert.That(
            Saved.Load("LASER", null, new Settings()).Options,
            Is.EqualTo(new Dictionary<string, string> { ["*PageSize"] = "A5", ["printer-location"] = "Büro" })
        );
    }

    [Test]
    public void Version_1_of_a_pin_opens()
    {
        Write(
            "pins/laser.json",
            """{"version":1,"printer":"laser","key":{"fingerprint":"sha256:ab","port":443,"resource":"ipp/print"}}"""
        );
        Assert.That(
            new PinStore(new StateFolder(root), NullLogger.Instance).Load(
                Printers.Sightings.Profile(Printers.Sightings.Native("Laser")) with
                {
                    Label = "laser",
                }
            ),
            Is.EqualTo(new KeyPin("sha256:ab", 443, "ipp/print"))
        );
    }

    [Test]
    public void Version_1_of_a_route_opens_whole()
    {
        var route = RouteFile.Read(RouteFile.PathFor(Version1, "Office"))!;
        Assert.That(
            route.Members.Select(member => (member.Name, member.PinnedKey is null)),
            Is.EqualTo([("Laser", true), ("Photo", false)])
        );
        AssertNothingIsLost("routes/office.json", RouteFile.Encode(route));
    }

    [Test]
    public void Version_1_of_a_queues_record_opens_whole()
    {
        Write("queues/office.json", File.ReadAllText(Path.Combine(Version1, "queues/office.json")));
        var records = new QueueRecords(new StateFolder(root), NullLogger.Instance);
        records.Load(capabilities => capabilities);
        var record = records.Find("office")!;
        records.Delete("office");
        records.Save(record);
        AssertNothingIsLost("queues/office.json", File.ReadAllBytes(Path.Combine(root, "queues/office.json")));
    }

    [Test]
    public void Version_1_of_the_default_printer_opens() =>
        Assert.That(
            StoredFile.Decode(
                """{"version":1,"current":"desk","currentIsOurs":true,"fallback":"pdf","displaced":"office"}"""u8.ToArray(),
                QueueFilesJson.Default.DefaultPrinterState,
                1
            ),
            Is.EqualTo(
                new DefaultPrinterState(1)
                {
                    Current = "desk",
                    CurrentIsOurs = true,
                    Fallback = "pdf",
                    Displaced = "office",
                }
            )
        );

    [Test]
    public void Version_1_of_the_classes_opens() =>
        Assert.That(
            StoredFile
                .Decode(
                    """{"version":1,"queue":"Laser","classes":["team"]}"""u8.ToArray(),
                    QueueFilesJson.Default.StoredClasses,
                    1
                )
                .Classes,
            Is.EqualTo(["team"])
        );

    [Test]
    public void Version_1_of_the_yielded_names_opens()
    {
        Write(
            "names/yielded.json",
            """{"version":1,"entries":["Id p: P at p.local/ipp/print","Queue P: P at p.local/ipp/print"]}"""
        );
        var yielded = new YieldedNames();
        yielded.Open(new StateFolder(root), NullLogger.Instance);
        Assert.That(
            Enum.GetValues<NameKind>().Select(kind => yielded.Contains(kind, "p", Sightings.Native("P"))),
            Is.All.True
        );
    }

    [TestCase("")]
    [TestCase("{\"version\":1,\"queue\":\"La")]
    [TestCase("{\"version\":1}")]
    [TestCase("{\"version\":1,\"queue\":\"Laser\",\"options\":{\"a\":null}}")]
    [TestCase("{\"version\":\"1\"}")]
    [TestCase("{\"version\":99,\"queue\":\"Laser\",\"options\":{}}")]
    [TestCase("[1]")]
    public void A_damaged_or_later_file_is_set_aside_whole(string content)
    {
        Write("settings/laser.json", content);
        Assert.That(
            Saved.Load("Laser", null, new Settings()).Options,
            Is.EqualTo(new Dictionary<string, string> { ["requesting-user-name-allowed"] = "root" })
        );
        Assert.That(File.ReadAllText(Path.Combine(root, "settings/laser.json.damaged")), Is.EqualTo(content));
    }

    [TestCase(true, "Room 7")]
    [TestCase(false, null)]
    public void A_damaged_file_of_an_absent_queue_loses_nothing_and_a_removed_one_all_but_who_may_print(
        bool damaged,
        string? location
    )
    {
        var options = UserChanges
            .None.Options.Add("printer-location", "Room 7")
            .Add("requesting-user-name-denied", "eve");
        Saved.Save("Laser", new UserChanges(options), new Settings());
        File.Delete(Path.Combine(root, "settings/laser.json"));
        if (damaged)
        {
            Write("settings/laser.json", "{");
        }

        var loaded = Saved.Load("Laser", null, new Settings()).Options;

        Assert.That(
            (loaded.GetValueOrDefault("printer-location"), loaded["requesting-user-name-denied"]),
            Is.EqualTo((location, "eve"))
        );
    }

    [TestCase("settings/laser.json")]
    [TestCase("settings/laser.json.new")]
    public void Nothing_is_written_through_a_symbolic_link(string link)
    {
        Write("settings/victim", "untouched");
        File.CreateSymbolicLink(Path.Combine(root, link), "victim");
        Saved.Save("Laser", new UserChanges(UserChanges.None.Options.Add("a-default", "b")), new Settings());
        Assert.That(File.ReadAllText(Path.Combine(root, "settings/victim")), Is.EqualTo("untouched"));
        Assert.That(Saved.Load("Laser", null, new Settings()).Options, Has.Count.EqualTo(1));
    }

    [Test]
    public void A_folder_that_is_a_symbolic_link_is_refused()
    {
        Directory.CreateSymbolicLink(
            Path.Combine(root, "settings"),
            Directory.CreateDirectory(Path.Combine(root, "elsewhere")).FullName
        );
        Assert.That(
            () => Saved.Save("Laser", UserChanges.None, new Settings()),
            Throws.InstanceOf<IOException>().With.Message.Contains("symbolic link")
        );
    }

    public void Dispose() => Directory.Delete(root, recursive: true);

    private static void AssertNothingIsLost(string file, byte[] writtenAgain) =>
        Assert.That(
            Values(JsonNode.Parse(writtenAgain)),
            Is.SupersetOf(
                Values(JsonNode.Parse(File.ReadAllBytes(Path.Combine(Version1, file)))).Except(["$.version=1"])
            )
        );

    private static IEnumerable<string> Values(JsonNode? node) =>
        node switch
        {
            JsonObject members => members.SelectMany(member => Values(member.Value)),
            JsonArray items => items.SelectMany(Values),
            _ => [$"{node?.GetPath()}={node}"],
        };

    private void Write(string file, string content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(root, file))!);
        File.WriteAllText(Path.Combine(root, file), content);
    }
}
