using System.Text;
using CsCheck;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;
using static CupsBrowsed.UnitTests.Printers.Sightings;

namespace CupsBrowsed.UnitTests.Planning;

public class PlannerTests
{
    [TestCase("", "Büro 2 @ srv-1", "B_ro_2_srv_1")]
    [TestCase("", "複合機", "Acme_Jet_900_host_local")]
    [TestCase("LocalQueueNamingIPPPrinter MakeModel", "Laser", "Acme-Jet-900")]
    [TestCase("Cluster Short: Acme_Jet_900", "Laser", "Short")]
    [TestCase("Cluster Laser", "Laser", "Laser")]
    public void A_printers_queue_has_the_originals_name(string configuration, string service, string queue) =>
        Assert.That(Plan(configuration, [Native(service, host: "host.local")]).Queues.Keys, Is.EqualTo([queue]));

    [TestCase("LocalQueueNamingRemoteCUPS RemoteName", "laser:2")]
    [TestCase("LocalQueueNamingRemoteCUPS RemoteName\nAutoClustering No", "laser@one.local:1", "laser@two.local:1")]
    [TestCase("", "laser_one:1", "laser_two:1")]
    public void Equally_named_cups_queues_cluster(string configuration, params string[] queues) =>
        Assert.That(
            Sizes(Plan(configuration, [Share("laser", "one"), Share("laser", "two")])),
            Is.EquivalentTo(queues)
        );

    [Test]
    public void Printers_of_one_host_whose_names_differ_only_in_another_script_each_get_a_queue([Values] bool shares)
    {
        var sightings = Array.ConvertAll(["受付", "経理", "倉庫", "受付1", "経理1", "倉庫1"], name =>
            shares ? Share(name, "host") : Native(name, host: "host.local") with { Resource = $"ipp/print/{name}" }
        );
        var plan = Plan(shares ? "LocalQueueNamingRemoteCUPS RemoteName" : "", sightings);
        Assert.That(plan.Queues, Has.Count.EqualTo(6));
    }

    [Test]
    public void Two_native_printers_of_one_name_never_cluster() =>
        Assert.That(
            Sizes(Plan("LocalQueueNamingIPPPrinter MakeModel", [Native("A"), Native("B")])),
            Is.EquivalentTo(["Acme-Jet-900:1", "Acme-Jet-900@b.local:1"])
        );

    [Test]
    public void Two_queues_of_one_server_with_one_description_never_cluster() =>
        Assert.That(
            Sizes(Plan("", [Listed("first", "ash", "Laser"), Listed("second", "ash", "Laser")])),
            Is.EquivalentTo(["first_ash:1", "second_ash:1"])
        );

    [TestCase("first", "Laser_ash", "second_ash")]
    [TestCase("second", "first_ash", "Laser_ash")]
    public void Names_that_an_earlier_release_gave_to_queues_of_one_description_stay(
        string holder,
        params string[] names
    )
    {
        var printers = new[] { "first", "second" }.Select(queue => Profile(Listed(queue, "ash", "Laser"))).ToList();
        var holds = printers.ToLookup(printer => printer.Best.Resource.EndsWith(holder, StringComparison.Ordinal));
        var (stopped, kept) = (new NamingHistory(), new NamingHistory());
        stopped.Yielded.Note(
            Daemon.Printers.NameKind.Queue,
            "Laser_ash",
            holds[false].Single().Best,
            holds[true].Single()
        );
        printers
            .Zip(names)
            .ToList()
            .ForEach(pair => kept.Labels.Note(pair.First, LabelChoice.Inherited(pair.First.Best, pair.Second)));

        foreach (var history in new[] { stopped, kept })
        {
            var plan = QueuePlanner.Plan(printers, new HandMadeQueues([]), history, new Settings());
            Assert.That(printers.Select(printer => plan.QueueOf[printer.Id]), Is.EqualTo(names));
        }
    }

    [TestCase("Laser_ash", "Laser_ash")]
    [TestCase("ps", "Hall @ ash")]
    [TestCase("Acme-Jet@ash", "Hall @ ash")]
    public void A_queue_whose_label_is_lost_keeps_a_name_that_came_of_an_earlier_description(
        string name,
        string label
    ) => Assert.That(LabelChoice.Inherited(Listed("ps", "ash", "Hall"), name), Is.EqualTo(label));

    [Test]
    public void A_name_of_the_users_is_left_to_the_user()
    {
        var plan = Plan("", [Native("Laser"), Share("q", "one")], [new("laser", "usb://x"), new("q_one", "usb://y")]);
        Assert.That(plan.Queues.Keys, Is.EqualTo(["Laser@laser.local"]));
        Assert.That(plan.Skipped.Values.Single(), Does.Contain("q_one belongs to a queue that is not ours"));
    }

    [TestCase("dnssd://My%20Laser._ipp._tcp.local/?uuid=1", true)]
    [TestCase("ipps://My%20Laser._ipps._tcp.local/", true)]
    [TestCase("ipp://my_laser.local/ipp/print", true)]
    [TestCase("ipps://MY_LASER.local.:443/ipp/print?waitjob=false", true)]
    [TestCase("http://192.168.0.10:631/ipp/print", true)]
    [TestCase("beh:/1/3/5/ipp://my_laser.local/ipp/print", true)]
    [TestCase("dnssd://My%20Laser%202._ipp._tcp.local/", false)]
    [TestCase("ipp://192.168.0.10:632/ipp/print", false)]
    [TestCase("ipp://192.168.0.10/ipp/print2", false)]
    [TestCase("socket://192.168.0.10", false)]
    [TestCase("ipp://._tcp", false)]
    [TestCase("", false)]
    public void A_printer_set_up_by_hand_gets_no_twin_where_its_identity_is_certain(string uri, bool same) =>
        Assert.That(
            Plan("", [Native("My Laser")], [new("Mine", uri)]).Skipped.Values,
            same ? Is.EqualTo(["it is already set up by hand, as Mine"]) : Is.Empty
        );

    [TestCase("eth0", "Laser")]
    [TestCase("eth1", "Laser@new.local")]
    public void Only_a_printer_that_takes_anothers_place_on_its_link_inherits_its_name(string link, string name)
    {
        var old = Profile(Native("Laser", host: "old.local"));
        var next = Profile(Native("Laser", Protocol.Ipps, link, host: "new.local"));
        var history = new NamingHistory();

        foreach (
            var printers in (PrinterProfile[][])
                [
                    [old],
                    [old, next],
                    [old, next],
                    [next],
                ]
        )
        {
            history.NotePlan(QueuePlanner.Plan(printers, new HandMadeQueues([]), history, new Settings()));
        }

        Assert.That(history.InUse[next.Id], Is.EqualTo(name));
    }

    [Test]
    public void A_printer_keeps_its_name_when_a_better_one_comes_free()
    {
        var printer = Profile(Native("Laser"));
        var plan = QueuePlanner.Plan(
            [printer],
            new HandMadeQueues([]),
            new NamingHistory { InUse = new Dictionary<string, string> { [printer.Id] = "Laser@laser.local" } },
            new Settings()
        );
        Assert.That(plan.Queues.Keys, Is.EqualTo(["Laser@laser.local"]));
    }

    [Test]
    public void A_twin_that_only_a_later_sighting_reveals_goes_but_a_queue_older_than_the_hand_made_one_stays()
    {
        var printer = Profile(Native("Laser"));
        var history = new NamingHistory { InUse = new Dictionary<string, string> { [printer.Id] = "Laser" } };
        var handMade = new HandMadeQueues([new("Mine", "ipp://laser.local/ipp/print")]);
        Assert.That(QueuePlanner.Plan([printer], handMade, history, new Settings()).Queues, Is.Empty);
        history.NoteHandMade(new HandMadeQueues([]), handMade, [printer]);
        Assert.That(QueuePlanner.Plan([printer], handMade, history, new Settings()).Queues.Keys, Is.EqualTo(["Laser"]));
    }

    [Test]
    public void A_queue_that_stays_for_its_jobs_does_not_pass_to_another_printer_of_the_same_model()
    {
        var (settings, history) = (
            new Settings { LocalQueueNamingIppPrinter = QueueNaming.MakeModel },
            new NamingHistory()
        );
        QueuePlan PlanFor(params PrinterProfile[] printers) =>
            QueuePlanner.Plan(printers, new HandMadeQueues([]), history, settings);
        var (owner, other) = (Profile(Native("A")), Profile(Native("B")));
        history.NoteWaiting("Acme-Jet-900", new IntendedDevices([QueueDevice.Of(owner)], []));
        Assert.That(
            PlanFor(other, owner).QueueOf,
            Is.EqualTo(
                new Dictionary<string, string> { [owner.Id] = "Acme-Jet-900", [other.Id] = "Acme-Jet-900@b.local" }
            )
        );
    }

    [Test]
    public void A_device_with_ipp_gets_no_second_queue_for_its_lpd_service() =>
        Assert.That(
            Plan(
                "CreateLPDSocketPrinterQueues Yes",
                [Native("Laser LPD", Protocol.Lpd, host: "p.local"), Native("Laser", host: "p.local")]
            ).Queues.Keys,
            Is.EqualTo(["Laser"])
        );

    [Test]
    public void No_announced_text_gives_a_name_that_cups_refuses_or_that_leaves_the_state_folder()
    {
        var text = Gen.OneOf(Gen.String[0, 300], Gen.String[Gen.Char["./#% \n\\a"], 0, 6]);
        var naming = Gen.OneOfConst("DNS-SD", "MakeModel", "RemoteName");
        Gen.Select(text, text, naming, Gen.Bool)
            .Sample(
                (name, host, mode, clustering) =>
                {
                    var sighting = Share("q", "s", $"product=({name})") with
                    {
                        ServiceName = name,
                        Host = host,
                        Resource = name,
                    };
                    var queue = Plan($"LocalQueueNamingRemoteCUPS {mode}\nAutoClustering {clustering}", [sighting])
                        .Queues.Keys.Single();
                    Assert.That(queue, Does.Match(@"\A(?!\.+\z)[A-Za-z0-9_.,@-]{1,127}\z"));
                    Assert.That(StateDirectory.FileNameFor(name), Does.Match(@"\A[^./][^/\0]{0,254}\z|\A\.json\z"));
                },
                seed: "0000000000001",
                iter: 500,
                threads: 1
            );
    }

    private static QueuePlan Plan(string configuration, Sighting[] sightings, ForeignQueue[]? foreign = null) =>
        QueuePlanner.Plan(
            [.. sightings.Select(sighting => Profile(sighting))],
            new HandMadeQueues(foreign ?? []),
            new NamingHistory(),
            ConfigurationReader.Parse(Encoding.UTF8.GetBytes(configuration), "test.conf", []).Settings
        );

    private static IEnumerable<string> Sizes(QueuePlan plan) =>
        plan.Queues.Values.Select(queue => $"{queue.Name}:{queue.Members.Length}");
}
