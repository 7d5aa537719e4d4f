using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Printing;

/// <summary>A queue as the backend meets it: a route, and a PPD whose defaults may have been changed.</summary>
internal sealed class TestQueue(params PrinterCapabilities[] printers)
{
    public string Defaults { get; init; } = "";

    public string JobDefaults { get; init; } = "";

    public ImmutableSortedDictionary<string, string> GeneratedDefaults =>
        PpdDefaults.Parse(QueuePpd.Generate(new PpdRequest([.. printers])).Text);

    public QueuePpd Ppd => QueuePpd.Generate(new PpdRequest([.. printers]), CupsOptions.Parse(Defaults));

    public ImmutableArray<Member> Members => [.. printers.Select(MemberOf)];

    public static Member MemberOf(PrinterCapabilities? printer) =>
        new()
        {
            Id = printer?.MakeAndModel ?? "raw",
            Name = printer?.MakeAndModel.Replace("Acme ", "", StringComparison.Ordinal) ?? "raw",
            IsCupsQueue = printer?.IsCupsQueue ?? true,
            Announced = true,
            Endpoints = [],
            Capabilities = printer,
        };

    /// <summary>Attributes as an option string, sorted, with collections in braces.</summary>
    public static string Show(IEnumerable<IppAttribute> attributes) =>
        string.Join(
            ' ',
            attributes
                .OrderBy(attribute => attribute.Name, StringComparer.Ordinal)
                .Select(attribute =>
                    attribute.Name
                    + "="
                    + string.Join(
                        ',',
                        attribute.Values.Select(value =>
                            value switch
                            {
                                IppString text => text.Value,
                                IppInteger number => $"{number.Value}",
                                IppBoolean flag => flag.Value ? "true" : "false",
                                IppRange range => $"{range.Lower}-{range.Upper}",
                                IppResolution resolution => $"{resolution.X}dpi",
                                IppCollection collection => $"{{{Show(collection.Members)}}}",
                                _ => "?",
                            }
                        )
                    )
                )
        );

    public Route Route() =>
        new()
        {
            Version = RouteFile.Version,
            Queue = "q",
            LoadBalancing = LoadBalancing.QueueOnClient,
            Members = Members,
            GeneratedDefaults = GeneratedDefaults,
            JobDefaults = CupsOptions.Parse(JobDefaults),
        };

    public JobTicket Ticket(string options, int copies = 1) =>
        JobTicket.Read(options, copies, PpdDefaults.Parse(Ppd.Text), Route());

    public ImmutableArray<Verdict> Judge(string options) =>
        Matching.Judge(Ticket(options), Members, isCluster: printers.Length > 1);

    public ImmutableArray<PrintPlan> Plans(
        string options = "",
        int copies = 1,
        int member = 0,
        Protocol protocol = Protocol.Ipp,
        SourceDocument? source = null
    ) => PrintPlan.For(Ticket(options, copies), Members[member], protocol, source ?? SourceDocument.Prepared);

    /// <summary>The job attributes of the best plan, by name.</summary>
    public ImmutableSortedDictionary<string, string> Sent(string options = "", int copies = 1, int member = 0) =>
        CupsOptions.Parse(Show(Plans(options, copies, member)[0].JobAttributes));
}
