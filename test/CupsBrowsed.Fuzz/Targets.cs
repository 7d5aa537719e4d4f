using System.Text;
using System.Text.RegularExpressions;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Discovery.DnsSd.WideArea;
using CupsBrowsed.Daemon.Discovery.Legacy;
using CupsBrowsed.Ipp;
using CupsBrowsed.NameLookup;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Fuzz;

/// <summary>Feeds bytes to a parser, and its result to what stands behind it. Any exception is a finding.</summary>
internal static class Targets
{
    private static readonly Lazy<Route> Cluster = new(() =>
        RouteOf([
            .. Seeds
                .For("ipp")
                .Select(reply =>
                    PrinterCapabilities.FromIpp(IppReader.Read(reply).Attributes(IppGroupTag.Printer)).Capabilities!
                ),
        ])
    );

    public static void Run(string target, byte[] input)
    {
        Action<byte[]> run = target switch
        {
            "ipp" => Reply,
            "browse" => Packet,
            "txt" => Txt,
            "options" => Options,
            "configuration" => Configuration,
            "mdns" => Dns,
            "ppd" => DriverPpd,
            "strings" => Strings,
            _ => throw new ArgumentException($"There is no target \"{target}\"."),
        };
        run(input);
    }

    private static void Reply(byte[] input)
    {
        IppMessage reply;
        try
        {
            reply = IppReader.Read(input);
        }
        catch (IppException)
        {
            return;
        }

        var report = PrinterReport.Of(reply.Attributes(IppGroupTag.Printer), null, reply.Version);
        ExpectSafe(report.Problem, report.Info, report.Location, report.Uuid);
        Use(report.Capabilities);
    }

    /// <summary>One message as a multicast response, and as a name server's reply to its own question.</summary>
    private static void Dns(byte[] input)
    {
        DnsReader.ReadResponse(input);
        if (DnsReader.ReadName(input, DnsReader.HeaderLength) is not { } name)
        {
            return;
        }

        var id = (ushort)((input[0] << 8) | input[1]);
        foreach (var type in Enum.GetValues<DnsType>())
        {
            if (
                UnicastMessages.IsReplyTo(input, id, new Question(0, name, type)) && !UnicastMessages.CallsForTcp(input)
            )
            {
                UnicastMessages.Read(input, type);
            }
        }
    }

    private static void Txt(byte[] input) =>
        Use(
            PrinterCapabilities
                .FromTxt(TxtRecord.Parse(Encoding.Latin1.GetString(input).Split('|').Select(Encoding.Latin1.GetBytes)))
                .Capabilities
        );

    private static void Packet(byte[] input)
    {
        if (BrowsePacket.Parse(input, out _) is { } packet)
        {
            _ = (packet.Listing(), packet.LeaseDuration());
            var sent = packet.ToBytes();
            Expect(sent.AsSpan().IndexOfAny("\r\n\0"u8) == sent.Length - 1, "a packet is sent as one line");
        }
    }

    private static void Configuration(byte[] input)
    {
        var read = ConfigurationReader.Parse(input, "fuzz.conf", []);
        _ = Directives.All.SelectMany(directive => directive.Show(read.Settings)).ToList();
        Expect(read.Warnings.All(warning => !warning.ToString().Any(char.IsControl)), "a warning is one line");
    }

    private static void Options(byte[] input)
    {
        var text = Encoding.UTF8.GetString(input[..Math.Min(input.Length, CupsOptions.MaxLength / 4)]);
        var options = CupsOptions.Parse(text);
        Expect(
            CupsOptions.Parse(CupsOptions.Write(options)).All(option => options[option.Key] == option.Value),
            "options survive being written"
        );
        ExpectOnlyOurLines(QueuePpd.Generate(new PpdRequest([Cluster.Value.Members[0].Capabilities!]), options).Text);
        Print(text, Cluster.Value, new SourceDocument(input.Length % 2 == 0, "application/pdf"));
    }

    private static void DriverPpd(byte[] input)
    {
        var queue = IppReader.Read(Seeds.For("ipp").Last()).Attributes(IppGroupTag.Printer);
        var server = PrinterCapabilities.FromIpp(queue).Capabilities! with
        {
            Driver = DriverPpdReader.Read(input, queue),
        };
        Use(server);

        var ppd = QueuePpd.Generate(new PpdRequest([server]));
        ExpectOnlyOurLines(ppd.Text);
        var keywords = ppd.Options.Select(option => option.Keyword).Except(OptionNames.All);
        Expect(
            keywords.All(keyword =>
                ppd.Text.Split('\n')
                    .Where(line => line.StartsWith($"*{keyword} ", StringComparison.Ordinal))
                    .All(line => line.EndsWith(": \"\"", StringComparison.Ordinal))
            ),
            "a vendor's choice has no code"
        );
        Print(
            string.Join(' ', ppd.Options.Select(option => $"{option.Keyword}={option.Choices[^1]}")),
            RouteOf([server]),
            SourceDocument.Prepared
        );
    }

    private static void Strings(byte[] input)
    {
        var printer = Cluster.Value.Members[0].Capabilities!;
        var labelled = printer with { OwnLabels = StringsFile.LabelsFor(printer, input) };
        ExpectSafe([.. labelled.OwnLabels.Values]);
        ExpectOnlyOurLines(QueuePpd.Generate(new PpdRequest([labelled])).Text);
    }

    private static void Use(PrinterCapabilities? printer)
    {
        if (printer is not null)
        {
            var route = RouteOf([printer]);
            Expect(
                printer == RouteFile.Decode(RouteFile.Encode(route)).Members[0].Capabilities,
                "capabilities survive the route file"
            );
            ExpectOnlyOurLines(
                QueuePpd
                    .Generate(new PpdRequest([printer, Cluster.Value.Members[0].Capabilities!]) { Direct = true })
                    .Text
            );
            Print("media=A5 sides=two-sided-long-edge print-quality=5", route, SourceDocument.Prepared);
        }
    }

    private static void Print(string options, Route route, SourceDocument source)
    {
        var ticket = JobTicket.Read(options, 2, route.GeneratedDefaults, route);
        ExpectSafe([.. Matching.Judge(ticket, route.Members, isCluster: true).Select(verdict => verdict.Reason)]);
        foreach (var plan in route.Members.Select(member => PrintPlan.For(ticket, member, Protocol.Ipp, source)[0]))
        {
            IppWriter.Write(
                IppMessage
                    .Request(IppOperation.PrintJob, "ipp://printer/", plan.OperationAttributes)
                    .With(IppGroupTag.Job, plan.JobAttributes)
            );
            ExpectOnlyOurLines(plan.Rendering?.Ppd ?? "");
        }
    }

    private static Route RouteOf(ImmutableArray<PrinterCapabilities> printers) =>
        new()
        {
            Version = RouteFile.Version,
            Queue = "fuzz",
            LoadBalancing = LoadBalancing.QueueOnClient,
            GeneratedDefaults = PpdDefaults.Parse(QueuePpd.Generate(new PpdRequest(printers)).Text),
            Members =
            [
                .. printers.Select(printer => new Member
                {
                    Id = "id",
                    Name = "name",
                    IsCupsQueue = printer.IsCupsQueue,
                    Announced = true,
                    Endpoints = [],
                    Capabilities = printer,
                }),
            ],
        };

    private static void ExpectOnlyOurLines(string ppd)
    {
        // Only a preset has several lines, and each of those is a keyword and a name.
        ppd = Regex.Replace(ppd, """(?m)^(\*APPrinterPreset [^:\n]+: ")\n(\*[\w-]+ [\w.+&()-]+\n)*"\n\*End$""", "$1\"");
        foreach (var range in ppd.AsSpan().TrimEnd('\n').Split('\n'))
        {
            var line = ppd.AsSpan(range);
            Expect(
                line.IsEmpty
                    || (
                        line is ['*', ..] and { Length: < 256 }
                        && !line.ContainsAnyExceptInRange(' ', '~')
                        && line.Count(':') == 1
                        && line.Count('"') is 0 or 2
                        && !line.Contains(" :", StringComparison.Ordinal)
                        && !line.EndsWith(' ')
                        && !line.StartsWith("*Foomatic", StringComparison.Ordinal)
                    ),
                "each line of a PPD is one whole entry"
            );
        }
    }

    private static void ExpectSafe(params string?[] texts) =>
        Expect(texts.All(text => text is null || text == SafeText.Printable(text)), "text for people is one line");

    private static void Expect(bool holds, string promise)
    {
        if (!holds)
        {
            throw new InvalidOperationException($"A promise is broken: {promise}.");
        }
    }
}
