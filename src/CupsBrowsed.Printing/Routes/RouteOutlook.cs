namespace CupsBrowsed.Printing;

/// <summary>
/// What a queue's members would do with a job, going by their capabilities alone. The backend routes by the same
/// verdicts.
/// </summary>
/// <param name="Members">In the route's order.</param>
/// <param name="Refusal">The message that the job would end with, or null when a member could print it or none is known.</param>
public sealed record RouteOutlook(ImmutableArray<MemberOutlook> Members, string? Refusal)
{
    /// <param name="route">The queue.</param>
    /// <param name="options">The job's options, in PPD or IPP spelling.</param>
    /// <param name="copies">Its number of copies.</param>
    /// <param name="ppdDefaults">The defaults in the queue's PPD.</param>
    public static RouteOutlook For(
        Route route,
        string options,
        int copies,
        IReadOnlyDictionary<string, string> ppdDefaults
    )
    {
        var ticket = JobTicket.Read(options, copies, ppdDefaults, route);
        var verdicts = Judge(route, ticket);
        return new RouteOutlook(
            [.. verdicts.Select(verdict => OutlookOf(verdict, ticket))],
            verdicts.IsEmpty || verdicts.Any(verdict => verdict.CanPrint) ? null : Matching.Refusal(verdicts)
        );
    }

    public static ImmutableArray<Verdict> Judge(Route route, JobTicket ticket) =>
        Matching.Judge(ticket, route.Members, route.IsCluster);

    private static MemberOutlook OutlookOf(Verdict verdict, JobTicket ticket)
    {
        var member = verdict.Member;
        if (!verdict.CanPrint)
        {
            return new MemberOutlook(member, CanPrint: false) { Reason = verdict.Reason };
        }

        var plan = PrintPlan.For(
            ticket,
            member,
            member.Endpoints.FirstOrDefault()?.Protocol ?? Protocol.Ipp,
            SourceDocument.Prepared
        )[0];
        return new MemberOutlook(member, CanPrint: true)
        {
            IsLastResort = verdict.IsLastResort,
            Format = plan.MimeType,
            Resolution = plan.Resolution,
            Ignored = plan.Ignored,
        };
    }
}

public sealed record MemberOutlook(Member Member, bool CanPrint)
{
    /// <summary>Why it cannot print the job, worded to follow its name.</summary>
    public string? Reason { get; init; }

    /// <summary>It lacks the default paper size, and gets the job only when no better member can be reached.</summary>
    public bool IsLastResort { get; init; }

    /// <summary>The MIME type that it would be sent, or null for the job's bytes as they are.</summary>
    public string? Format { get; init; }

    public Resolution? Resolution { get; init; }

    /// <summary>The options that a lone printer lacks, and would print without.</summary>
    public ImmutableArray<string> Ignored { get; init; } = [];
}
