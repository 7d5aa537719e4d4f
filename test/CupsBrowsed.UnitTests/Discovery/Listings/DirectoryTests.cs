using CupsBrowsed.Daemon.Discovery.Ldap;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.UnitTests.Admission;

namespace CupsBrowsed.UnitTests.Discovery.Listings;

public class DirectoryTests
{
    [TestCase("printerURI: ipp://a/printers/q", "Ipp a 631 printers/q", true)]
    [TestCase("printerURI: ipp://a/classes/q?encryption=required", "Ipps a 631 classes/q", true)]
    [TestCase("printerURI: ipps://a:443/ipp/print", "Ipps a 443 ipp/print", false)]
    [TestCase("printerURI: socket://a/?waiteof=false", "AppSocket a 9100 ", false)]
    [TestCase("printer-uri: lpd://[fd00::1]/printers/q", "Lpd fd00::1 515 printers/q", false)]
    [TestCase(
        "printer-uri: socket://a|printer-xri-supported: uri=ipp://a/p< auth=none< sec=tls<",
        "Ipps a 631 p",
        false
    )]
    public void An_entry_leads_to_its_best_address(string entry, string place, bool isQueue)
    {
        var sighting = Entry(entry).Sighting!;

        Assert.That((sighting.Id.Key, sighting.IsCupsQueue), Is.EqualTo((place, isQueue)));
    }

    [Test]
    public void An_entry_leads_nowhere_but_to_a_printer(
        [Values(
            "file:/etc/x",
            "smb://a/q",
            "ipp://me:pw@a/p",
            "ipp://a/admin/",
            "ipp://a/x/%2E%2E/y",
            "lpd://a/q%0A2",
            ""
        )]
            string uri
    ) => Assert.That(Entry($"printerURI: {uri}").Sighting, Is.Null);

    [TestCase("cn: x", "application/postscript")]
    [TestCase("printerMakeAndModel: Generic PCL 6/PCL XL Printer", "application/vnd.hp-PCLXL")]
    [TestCase("printerMakeAndModel: Acme 5 pcl5e", "application/vnd.hp-PCL")]
    [TestCase("printerMakeAndModel: Acme PCL|printer-document-format-supported: application/pdf", "application/pdf")]
    public void A_port_printers_language_comes_from_its_entry(string entry, string format) =>
        Assert.That(Entry($"printerURI: socket://a|{entry}").Sighting!.Txt["pdl"], Is.EqualTo(format));

    [Test]
    public async Task Only_a_complete_listing_or_a_silent_server_withdraws_a_queue()
    {
        static DirectoryListing Listing(string? cutShortBy, params string[] uris) =>
            new([.. uris.Select(uri => Entry($"printerURI: {uri}"))], [], cutShortBy);
        var scene = new Scene("BrowseInterval 1\nBrowseTimeout 2");
        var isUp = true;
        var context = scene.Context with { AskWhetherUp = (_, _) => Task.FromResult(isUp) };
        DirectoryListing? listing = null;
        var searches = 0;
        using var stop = new CancellationTokenSource();
        var running = new DirectoryPoller(context, new SourceListing(context.Sink, context.Time), Search).RunAsync(
            stop.Token
        );

        Task<DirectoryListing> Search(object settings, TimeSpan timeout, CancellationToken cancel)
        {
            Interlocked.Increment(ref searches);
            return Task.FromResult(listing ?? throw new LdapException("down"));
        }

        string[] After(DirectoryListing? next, int seconds = 0)
        {
            listing = next;
            var end = context.Time.GetUtcNow().AddSeconds(seconds);
            scene.RunUntil(() => context.Time.GetUtcNow() >= end);

            // The start of a third search shows that a whole round has seen this listing.
            var enough = searches + 3;
            scene.RunUntil(() => searches >= enough);
            return [.. scene.Sightings.Values.Select(sighting => sighting.Resource).Order()];
        }

        string[] uris =
        [
            "smb://x/y",
            "ipp://192.0.2.7/printers/a",
            "ipp://nowhere/printers/b",
            "ipps://192.0.2.7/classes/c",
        ];
        Assert.That(After(Listing(null, uris)), Is.EqualTo(["classes/c", "printers/a"]));
        Assert.That(scene.Skips.Distinct().Count(), Is.EqualTo(2));
        Assert.That(After(null, seconds: 3), Has.Length.EqualTo(2));
        Assert.That(After(Listing("a size limit"), seconds: 3), Has.Length.EqualTo(2));
        Assert.That(After(Listing(null, uris[1])), Is.EqualTo(["printers/a"]));
        isUp = false;
        Assert.That(After(null, seconds: 3), Is.Empty);
        await stop.CancelAsync();
        await running;
    }

    private static DirectoryEntry Entry(string text)
    {
        var values = text.Split('|').Select(line => line.Split(": ", 2)).ToLookup(pair => pair[0], pair => pair[1]);
        return DirectoryEntry.Read(attribute => [.. values[attribute]]);
    }
}
