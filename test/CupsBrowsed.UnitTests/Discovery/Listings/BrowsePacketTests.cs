using System.Text;
using CsCheck;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Discovery.Legacy;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using CupsBrowsed.UnitTests.Admission;

namespace CupsBrowsed.UnitTests.Discovery.Listings;

public class BrowsePacketTests
{
    private static readonly Gen<string> AnyText = Gen.OneOf(
        Gen.String,
        Gen.String["a \"'\\\n\r\0\t=%/:@*\u202E\u0085ü"],
        Gen.Const(new string('"', 300))
    );

    [Test]
    public void Every_field_is_read()
    {
        var packet = Parse(
            """
            481007 5 ipp://a.example.org:8631/classes/b%C3%BCro "Room \"7\" C:\x" "Pool" "Acme 12"
            job-sheets=standard,none lease-duration=45 note=a\ b title="c d" media=iso_a4_210x297mm
            auth-info-required=username,password uuid=urn:uuid:B41D07C3-1e5f-3a92-6c08-7fe2a5d93b10
            """.Replace('\n', ' ')
        )!;
        Assert.That(
            (packet.Type, packet.State, packet.Uri),
            Is.EqualTo((0x481007, 5, new QueueUri("a.example.org", 8631, "classes/büro")))
        );
        Assert.That(
            (packet.Location, packet.Info, packet.MakeAndModel),
            Is.EqualTo(("Room \"7\" C:\\x", "Pool", "Acme 12"))
        );
        Assert.That(
            (packet["note"], packet["title"], packet.LeaseDuration()),
            Is.EqualTo(("a b", "c d", TimeSpan.FromSeconds(45)))
        );
        var listing = packet.Listing();
        Assert.That(
            (listing.DefaultOptions, listing.AuthInfoRequired, listing.Uuid),
            Is.EqualTo(("media=iso_a4_210x297mm", "username,password", "b41d07c3-1e5f-3a92-6c08-7fe2a5d93b10"))
        );
    }

    [TestCase("6 3 ipp://a/printers/q", "")]
    [TestCase("0x6\t3  IPP://a./Printers/q?waitjob=false \"\" \"open\r\n", "open")]
    [TestCase("6 3 ipp://a/printers/q \"\" \"Büro\" \"\"\0junk", "Büro")]
    public void Sloppy_packets_are_read(string text, string info)
    {
        var packet = BrowsePacket.Parse(Encoding.Latin1.GetBytes(text), out _)!;
        Assert.That((packet.Uri, packet.Info), Is.EqualTo((new QueueUri("a", 631, "printers/q"), info)));
    }

    [TestCase("lpd://a/printers/q")]
    [TestCase("file:///printers/q")]
    [TestCase("ipp://a/admin/conf")]
    [TestCase("ipp://a/printers/")]
    [TestCase("ipp://a/printers/..")]
    [TestCase("ipp://a/printers/../admin")]
    [TestCase("ipp://a/printers/%2e%2e%2fadmin")]
    [TestCase("ipp://a/printers/q%0d%0aHost:x")]
    [TestCase("ipp://a@b/printers/q")]
    [TestCase("ipp://a:0/printers/q")]
    [TestCase("ipp://a:65536/printers/q")]
    [TestCase("ipp://127.1/printers/q")]
    [TestCase("ipp://2130706433/printers/q")]
    [TestCase("ipp://0x7f000001/printers/q")]
    public void A_URI_that_is_not_plainly_a_queue_is_refused(string uri) => Assert.That(Parse($"6 3 {uri}"), Is.Null);

    [TestCase("0")]
    [TestCase("-1")]
    [TestCase("604801")]
    [TestCase("soon")]
    public void A_lease_out_of_range_is_ignored(string lease) =>
        Assert.That(Parse($"6 3 ipp://a/printers/q \"\" \"\" \"\" lease-duration={lease}")!.LeaseDuration(), Is.Null);

    [TestCase("Port 8631", 8631)]
    [TestCase("listen *:8631 # all", 8631)]
    [TestCase("Listen print.example.org:8631", 8631)]
    [TestCase("Listen 192.0.2.10:8631\nPort 631", 631)]
    [TestCase("Listen localhost:8631\nListen 192.0.2.11:8631\nListen /run/cups/cups.sock", 631)]
    public void A_broadcast_names_a_port_on_which_cupsd_listens_at_that_address(string configuration, int port) =>
        Assert.That(
            new CupsdPorts(configuration.Split('\n')).At(System.Net.IPAddress.Parse("192.0.2.10"), 631),
            Is.EqualTo(port)
        );

    [TestCase("encryption=required", true)]
    [TestCase("waitjob=false+encryption=always", true)]
    [TestCase("encryption=ifrequested", false)]
    public void A_servers_demand_for_encryption_is_read(string options, bool demanded) =>
        Assert.That(
            Parse($"6 3 ipp://a/printers/q \"\" \"\" \"\" ipp-options={options}")!.AsksForTls(),
            Is.EqualTo(demanded)
        );

    [Test]
    public void A_packet_sets_job_defaults_and_nothing_else() =>
        Assert.That(
            Parse(
                    "6 3 ipp://a/printers/q \"\" \"\" \"\" device-uri=file:/x printer-is-shared=true "
                        + "cups-browsed=false sides=one-sided media=\"a4 ppd-name=x\""
                )!
                .Listing()
                .DefaultOptions,
            Is.EqualTo("sides=one-sided")
        );

    [Test]
    public void Shared_queues_are_announced_once_on_each_network_under_our_address_there()
    {
        IppAttribute[] Queue(string path, int type) =>
            [
                IppAttribute.Uri("printer-uri-supported", $"ipp://localhost/{path}"),
                IppAttribute.Enum("printer-type", type),
                IppAttribute.Enum("printer-state", 4),
                IppAttribute.Text("printer-info", "The \"big\" one \\"),
                IppAttribute.Keyword("auth-info-required", "username", "password"),
                IppAttribute.Integer("number-up-default", 2),
                IppAttribute.Named("media-default", "two words"),
            ];
        var reply = new IppMessage()
            .With(IppGroupTag.Printer, Queue("classes/pool", 0x5))
            .With(IppGroupTag.Printer, Queue("printers/private", 0x200004));
        var sent = Announcement
            .Of(
                reply,
                new Scene().Current,
                new CupsdPorts(["Listen localhost:631", "Listen 192.168.5.10:8631"]),
                TimeSpan.FromSeconds(300)
            )
            .Select(each => $"{each.To} {Encoding.UTF8.GetString(each.Packet.ToBytes())}");
        const string Rest =
            """ "" "The ”big” one" "" lease-duration=300 auth-info-required=username,password"""
            + """ media="two words" number-up=2""";
        Assert.That(
            sent,
            Is.EqualTo([
                $"192.0.2.255 7 4 ipp://192.0.2.10:631/classes/pool{Rest}\n",
                $"192.168.5.255 7 4 ipp://192.168.5.10:8631/classes/pool{Rest}\n",
            ])
        );
    }

    [Test]
    public void Whatever_a_queue_says_it_is_sent_as_one_line_that_reads_back_the_same() =>
        Gen.Select(Gen.Int, AnyText.Array[3], AnyText.Array[0, 20])
            .Sample(
                (type, texts, values) =>
                {
                    var packet = new BrowsePacket(
                        type,
                        3,
                        new QueueUri("192.0.2.1", 631, "printers/ü%\"q"),
                        texts[0],
                        texts[1],
                        texts[2]
                    )
                    {
                        Options = [.. values.Select((value, index) => KeyValuePair.Create($"o{index}", value))],
                    };
                    var bytes = packet.ToBytes();
                    var read = BrowsePacket.Parse(bytes, out _)!;
                    Assert.That(bytes, Has.Length.AtMost(BrowsePacket.MaxSentBytes));
                    Assert.That(bytes.AsSpan().IndexOfAny("\r\n\0"u8), Is.EqualTo(bytes.Length - 1));
                    Assert.That((read.Type, read.Uri), Is.EqualTo((type, packet.Uri)));
                    Assert.That(
                        new[] { read.Location, read.Info, read.MakeAndModel },
                        Is.EqualTo(
                            Encoding
                                .UTF8.GetString(bytes)
                                .Split('"')
                                .Where((_, index) => index is 1 or 3 or 5)
                                .Select(text => text.Replace(@"\\", @"\", StringComparison.Ordinal))
                        ),
                        "a reader that knows no escapes finds the same three texts"
                    );
                    Assert.That(
                        read.Options.Select(option => option.Value),
                        Is.EqualTo(read.Options.Select(option => SafeText.Line(packet[option.Key])))
                    );
                },
                seed: "0000000000003",
                iter: 500
            );

    [Test]
    public void No_field_of_a_packet_can_carry_a_line_break_a_path_or_an_option([Range(0, 12)] int field) =>
        AnyText.Sample(
            text =>
            {
                string[] f =
                [
                    "6",
                    "3",
                    "ipp",
                    "a",
                    "631",
                    "q",
                    "here",
                    "info",
                    "model",
                    "a4",
                    "username",
                    "urn:uuid:0",
                    "60",
                ];
                f[field] = field is 3 or 5 && text.Length % 2 == 0 ? Uri.EscapeDataString(text) : text;
                if (
                    Parse(
                        $"{f[0]} {f[1]} {f[2]}://{f[3]}:{f[4]}/printers/{f[5]} \"{f[6]}\" \"{f[7]}\" \"{f[8]}\" "
                            + $"media={f[9]} auth-info-required={f[10]} uuid={f[11]} lease-duration={f[12]}"
                    )
                    is not { } packet
                )
                {
                    return;
                }

                var sighting = ListedQueues.ToSighting(default, packet.Uri, packet.Listing());
                var listing = sighting.Listing!;
                string[] texts =
                [
                    sighting.ServiceName,
                    sighting.Resource,
                    listing.Info,
                    listing.Location,
                    listing.MakeAndModel,
                    listing.Revision,
                ];
                Assert.That(texts.Select(SafeText.Printable), Is.EqualTo(texts));
                Assert.That(
                    HostAndPort.IsName(sighting.Host) || HostAndPort.ParseAddress(sighting.Host) is not null,
                    sighting.Host
                );
                Assert.That(sighting.Resource, Does.Match(@"\Aprinters/[^/ ]+\z"));
                Assert.That(listing.DefaultOptions, Does.Match(@"\A(media=[-\w.,]+)?\z"));
                Assert.That($"{listing.AuthInfoRequired} {listing.Uuid}", Is.AnyOf("username ", " "));
                Assert.That(
                    packet.LeaseDuration() ?? TimeSpan.FromMinutes(5),
                    Is.InRange(TimeSpan.FromSeconds(1), TimeSpan.FromDays(7))
                );
            },
            seed: "0000000000004",
            iter: 300
        );

    private static BrowsePacket? Parse(string text) => BrowsePacket.Parse(Encoding.UTF8.GetBytes(text), out _);
}
