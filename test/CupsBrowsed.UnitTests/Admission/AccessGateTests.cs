using System.Net;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Lab;
using CupsBrowsed.UnitTests.Configuration;

namespace CupsBrowsed.UnitTests.Admission;

/// <summary>The gate only computes: no address here is ever contacted.</summary>
public class AccessGateTests
{
    [TestCase("BrowseAllow 192.0.2.7", "192.0.2.7", "192.0.2.8")]
    [TestCase("BrowseAllow 192.0.2.5/25", "192.0.2.7", "192.0.2.200")]
    [TestCase("BrowseAllow 192.0.2.0/255.255.255.128", "192.0.2.7", "192.0.2.200")]
    [TestCase("BrowseAllow 10.1.*", "10.1.9.9", "10.2.0.1")]
    [TestCase("BrowseAllow 10.0.0.1, 10.0.0.2", "10.0.0.2", "10.0.0.3")]
    [TestCase("BrowseAllow 192.0.2.0/24", "192.0.2.7", "2001:db8:1::7")]
    [TestCase("BrowseAllow 0.0.0.0/0", "203.0.113.1", "fd00::7")]
    [TestCase("BrowseAllow [2001:db8:9::]/48", "2001:db8:9::7", "192.0.2.7")]
    [TestCase("BrowseAllow ::ffff:10.0.0.0/104", "10.0.0.7", "192.0.2.7")]
    [TestCase("BrowseAllow fe80::7", "fe80::7%2", "fe80::8%2")]
    [TestCase("BrowseAllow @LOCAL", "2001:db8:1::7", "10.0.0.7")]
    [TestCase("BrowseAllow @IF(wlan0)", "192.168.5.7", "192.0.2.7")]
    [TestCase("BrowseAllow @IF(wlan0)", "fe80::7%3", "fe80::7%2")]
    [TestCase("BrowseDeny 192.0.2.7", "192.0.2.8", "192.0.2.7")]
    [TestCase("BrowseDeny 192.0.2.7", "192.0.2.8", "::ffff:192.0.2.7")]
    [TestCase("BrowseDeny All\nBrowseAllow 192.0.2.7", "192.0.2.7", "192.0.2.8")]
    [TestCase("BrowseDeny 192.0.2.0/24\nBrowseAllow 192.0.2.7", "10.0.0.1", "192.0.2.8")]
    [TestCase("BrowseOrder Allow,Deny\nBrowseDeny 192.0.2.7\nBrowseAllow 192.0.2.0/24", "192.0.2.8", "192.0.2.7")]
    [TestCase("BrowseOrder Allow,Deny\nBrowseDeny 192.0.2.7\nBrowseAllow 192.0.2.0/24", "192.0.2.8", "10.0.0.1")]
    [TestCase("BrowseAllow 192.0.2.300\nBrowseAllow 192.0.2.7", "192.0.2.7", "192.0.2.8")]
    public void Rules_admit_and_refuse_alike_for_every_source(string rules, string admitted, string refused)
    {
        var scene = new Scene(rules);
        foreach (var source in Enum.GetValues<SourceKind>())
        {
            Sighting From(string address) =>
                Scene.Announced(address, source) with
                {
                    Sender = IPAddress.Parse(address),
                };

            // A browse packet from beyond the link needs a rule of its own.
            if (source != SourceKind.LegacyBrowsing || admitted != "10.0.0.1")
            {
                Assert.That(scene.Admitted(From(admitted)), Is.EqualTo(admitted), source.ToString());
            }

            Assert.That(
                scene.Gate.Admit(From(refused)).Refusal,
                Does.Match(@"Browse(Allow|Deny).* at test\.conf:\d"),
                source.ToString()
            );
        }
    }

    [TestCase("BrowseDeny All")]
    [TestCase("BrowseAllow None")]
    [TestCase("BrowseOrder Allow,Deny")]
    [TestCase("BrowseAllow")]
    [TestCase("BrowseAllow 192.0.2")]
    [TestCase("BrowseAllow 192.0.2.x")]
    [TestCase("BrowseAllow 192.0.2.0/33")]
    [TestCase("BrowseAllow 192.0.2.0/255.0.255.0")]
    [TestCase("BrowseAllow 192.0.2.0/")]
    [TestCase("BrowseAllow never-resolved")]
    [TestCase("BrowseDeny 10.0.0.256")]
    [TestCase("BrowseDeny")]
    public void Rules_fail_closed(string rules)
    {
        var scene = new Scene(rules);
        Assert.That(
            Enum.GetValues<SourceKind>()
                .Select(source => scene.Gate.Admit(Scene.Announced("192.0.2.7 fe80::7%2", source)).Refusal),
            Has.All.Contain("test.conf:1")
        );
    }

    [TestCase("BrowseDeny 192.0.2.7", "")]
    [TestCase("BrowseDeny ::/0", "192.0.2.7")]
    [TestCase("BrowseDeny All\nBrowseAllow 192.0.2.0/24", "192.0.2.7")]
    public void A_host_that_is_denied_by_one_address_does_not_come_in_by_another(string rules, string admitted) =>
        Assert.That(new Scene(rules).Admitted(Scene.Announced("fe80::7%2 192.0.2.7")), Is.EqualTo(admitted));

    [TestCase("Yes", "192.0.2.7 fd00::7")]
    [TestCase("IPv4", "192.0.2.7")]
    [TestCase("IPv6", "fd00::7")]
    public void One_address_family_can_be_chosen(string form, string admitted) =>
        Assert.That(
            new Scene($"IPBasedDeviceURIs {form}").Admitted(Scene.Announced("192.0.2.7 fd00::7")),
            Is.EqualTo(admitted)
        );

    [Test]
    public void An_announcement_reaches_only_local_and_private_addresses()
    {
        const string Near = "192.0.2.7 2001:db8:1::7 fe80::7%2 169.254.3.4 10.0.0.1 172.31.0.1 192.168.99.1 fd00::1";
        var sighting = Scene.Announced(
            $"203.0.113.1 172.32.0.1 2001:db8:2::1 ::ffff:203.0.113.1 64:ff9b::a00:1 {Near}"
        );
        Assert.That(new Scene().Admitted(sighting), Is.EqualTo(Near));
        Assert.That(new Scene("BrowseAllow *.local").Admitted(sighting), Is.EqualTo(Near));
        Assert.That(
            new Scene("BrowseAllow 203.0.113.0/24").Admitted(Scene.Announced("203.0.113.1")),
            Is.EqualTo("203.0.113.1")
        );
    }

    [Test]
    public void Loopback_in_any_spelling_must_be_announced_on_loopback(
        [Values("127.0.0.1", "127.9.9.9", "::1", "::ffff:127.0.0.1", "0.0.0.0", "::ffff:0.0.0.0", "::")] string address
    )
    {
        var gate = new Scene("BrowseAllow All").Gate;
        Assert.That(gate.Admit(Scene.Announced(address)).Refusal, Does.Contain("loopback"));
        Assert.That(gate.Admit(Scene.Announced(address) with { OnLoopback = true }).Refusal, Is.Null);
    }

    [Test]
    public void Nothing_leads_to_a_group_address_or_a_metadata_service(
        [Values(
            "224.0.0.251",
            "255.255.255.255",
            "192.0.2.255",
            "ff02::1",
            "169.254.169.254",
            "::ffff:169.254.169.254",
            "fd00:ec2::254"
        )]
            string address
    )
    {
        var scene = new Scene("BrowseAllow All");
        Assert.That(
            Enum.GetValues<SourceKind>()
                .Select(source =>
                    scene.Admitted(Scene.Announced(address, source) with { Sender = IPAddress.Parse("192.0.2.7") })
                ),
            Has.All.Empty
        );
    }

    [TestCase(null, "192.0.2.10")]
    [TestCase("192.168.5.10", "192.0.2.10")]
    [TestCase("192.0.2.7", "")]
    public void This_machine_may_announce_its_own_address_but_another_may_not(string? sender, string admitted) =>
        Assert.That(
            new Scene().Admitted(
                Scene.Announced("192.0.2.10") with
                {
                    Sender = sender is null ? null : IPAddress.Parse(sender),
                }
            ),
            Is.EqualTo(admitted)
        );

    [Test]
    public void A_configured_server_may_be_anywhere([Values("BrowsePoll", "Ldap")] string source) =>
        Assert.That(
            new Scene().Admitted(Scene.Announced("203.0.113.1 127.0.0.1", Enum.Parse<SourceKind>(source))),
            Is.EqualTo("203.0.113.1 127.0.0.1")
        );

    [Test]
    public void A_domain_admits_only_a_name_that_was_looked_up_but_denies_any()
    {
        Sighting Named(string host, SourceKind source) => Scene.Announced("192.0.2.7", source) with { Host = host };
        var allowing = new Scene("BrowseAllow *.example.org");
        Assert.That(allowing.Admitted(Named("print.EXAMPLE.org", SourceKind.Ldap)), Is.Not.Empty);
        Assert.That(allowing.Admitted(Named("print.badexample.org", SourceKind.Ldap)), Is.Empty);
        Assert.That(allowing.Admitted(Named("print.example.org", SourceKind.Avahi)), Is.Empty);
        Assert.That(
            new Scene("BrowseDeny .example.org").Admitted(Named("print.example.org", SourceKind.Avahi)),
            Is.Empty
        );
    }

    [Test]
    public async Task A_denied_host_name_holds_from_the_start_through_moves_outages_and_reloads()
    {
        var scene = new Scene("BrowseDeny bad.example.org");
        var answer = new TaskCompletionSource();
        (scene.Names["bad.example.org"], scene.NameServerDelay) = ("192.0.2.7", answer.Task);
        var changes = 0;
        scene.Gate.Changed += () => Interlocked.Increment(ref changes);
        string Admitted() =>
            $"{scene.Admitted(Scene.Announced("192.0.2.7"))}{scene.Admitted(Scene.Announced("192.0.2.8"))}";
        using var stop = new CancellationTokenSource();
        var running = scene.Gate.RunAsync(stop.Token);
        Assert.That(Admitted(), Is.Empty, "before the first answer");

        answer.SetResult();
        Eventually.True(() => changes == 1);
        Assert.That(Admitted(), Is.EqualTo("192.0.2.8"));

        scene.Names["bad.example.org"] = "192.0.2.8";
        Eventually.True(() =>
        {
            scene.Time.Advance(TimeSpan.FromMinutes(1));
            return changes == 2;
        });
        Assert.That(Admitted(), Is.EqualTo("192.0.2.7"));

        scene.Names.Clear();
        scene.Lookups.Clear();
        scene.Gate.Reload(Conf.Of("\nBrowseDeny bad.example.org"));
        Assert.That(Admitted(), Is.EqualTo("192.0.2.7"), "just after a reload");
        scene.RunUntil(() => scene.Lookups.Count >= 2);
        Assert.That(Admitted(), Is.EqualTo("192.0.2.7"), "while the name server fails");

        await stop.CancelAsync();
        await running;
    }
}
