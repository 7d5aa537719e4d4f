namespace CupsBrowsed.Lab;

/// <summary>What RFC 8011, section 4.1, has a printer check before it looks at the operation.</summary>
internal static class RequestChecks
{
    public static IppStatus? Refusal(IppMessage request)
    {
        if (request.Version.Major is not (1 or 2))
        {
            return IppStatus.VersionNotSupported;
        }

        var operation = request.Attributes(IppGroupTag.Operation);
        var isInOrder = operation
            .Take(2)
            .Select(attribute => attribute.Name)
            .SequenceEqual(["attributes-charset", "attributes-natural-language"]);
        var hasTarget =
            operation.Contains("printer-uri")
            || operation.Contains("job-uri")
            || request.Operation >= IppOperation.CupsGetDefault;
        var lacksLast = request.Operation == IppOperation.SendDocument && !operation.Contains("last-document");
        return request.RequestId > 0 && isInOrder && hasTarget && !lacksLast ? null : IppStatus.BadRequest;
    }
}
