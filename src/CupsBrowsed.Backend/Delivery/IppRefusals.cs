using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend;

/// <summary>What a printer's "no" means for the job.</summary>
internal static class IppRefusals
{
    public static Attempt Of(IppMessage reply)
    {
        var said = PrinterStatus.Quote(reply.StatusText);
        return reply.Status switch
        {
            IppStatus.Busy or IppStatus.TooManyJobs => new Attempt.Busy(),
            IppStatus.JobCanceled => new Attempt.CancelledThere(),
            IppStatus.NotAuthenticated => new Attempt.PasswordWanted(),
            IppStatus.NotAcceptingJobs => new Attempt.Failed("is rejecting jobs"),
            IppStatus.Forbidden or IppStatus.NotAuthorized => new Attempt.Refused(
                $"does not let this user print ({said})",
                BackendExit.Hold
            ),
            IppStatus.DocumentFormatNotSupported or IppStatus.DocumentFormatError or IppStatus.DocumentUnprintable =>
                new Attempt.FormatRefused($"refused the document's format ({said})"),
            IppStatus.AttributesOrValuesNotSupported when Unsupported(reply).Contains("document-format") =>
                new Attempt.FormatRefused($"refused the document's format ({said})"),
            IppStatus.AttributesOrValuesNotSupported
            or IppStatus.ConflictingAttributes
            or IppStatus.ValueTooLong
            or IppStatus.BadRequest => new Attempt.AttributesRefused(
                $"refused the job's options ({said})",
                Unsupported(reply)
            ),
            IppStatus.RequestTooLarge
            or IppStatus.DocumentPasswordError
            or IppStatus.DocumentPermissionError
            or IppStatus.DocumentSecurityError => new Attempt.Refused(
                $"cannot print this document ({said})",
                BackendExit.Cancel
            ),
            _ when AccountProblem.Of(reply.Status) is { } account => new Attempt.Refused(
                account.Words,
                BackendExit.Hold,
                account
            ),
            _ => new Attempt.Failed($"did not take the job ({said})"),
        };
    }

    /// <summary>Null for a failure that is no refusal.</summary>
    public static Attempt? Of(IppException error) =>
        error switch
        {
            { Failure: IppFailure.Unauthorized }
                when error.AuthSchemes.IsEmpty || Offers(error, "Basic") || Offers(error, "Digest") =>
                new Attempt.PasswordWanted(),
            { Failure: IppFailure.Unauthorized } => new Attempt.Refused(
                Offers(error, "Negotiate")
                    ? "accepts only Kerberos (Negotiate), which needs a direct queue of its own and cannot be used in a cluster"
                    : $"accepts only {PrinterStatus.Quote(string.Join(" or ", error.AuthSchemes))} authentication, which is not supported",
                BackendExit.Hold
            ),
            { Failure: IppFailure.Forbidden } => new Attempt.Refused(
                "forbids printing from this machine or user",
                BackendExit.Hold
            ),
            { HttpStatus: 429 or 503 } => new Attempt.Busy(),
            { HttpStatus: 413 } => new Attempt.Refused("finds the document too large", BackendExit.Cancel),
            _ => null,
        };

    public static ImmutableArray<string> Unsupported(IppMessage reply) =>
        [.. reply.Attributes(IppGroupTag.Unsupported).Select(attribute => attribute.Name)];

    private static bool Offers(IppException error, string scheme) =>
        error.AuthSchemes.Contains(scheme, StringComparer.OrdinalIgnoreCase);
}
