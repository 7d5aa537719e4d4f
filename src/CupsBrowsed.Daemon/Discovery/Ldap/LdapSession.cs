using System.Runtime.InteropServices;
using System.Text;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.Ldap;

internal sealed class LdapException(string message, int code = 0) : Exception(message)
{
    /// <summary>The results by which servers refuse the paging control, or its size.</summary>
    public bool MayBeThePaging =>
        code
            is LibLdap.ProtocolError
                or LibLdap.AdminLimitExceeded
                or LibLdap.UnavailableExtension
                or LibLdap.Unwilling;
}

/// <summary>One page of a search of a subtree. A size of 0 asks for everything at once.</summary>
internal sealed record LdapPageRequest(
    string BaseDn,
    string Filter,
    ImmutableArray<string> Attributes,
    int Size,
    byte[] Cookie
);

/// <summary>The end of one page of a search.</summary>
/// <param name="Cookie">Asks for the next page; empty after the last.</param>
/// <param name="CutShortBy">In the server's words, the limit of its own that forbids further entries.</param>
internal sealed record LdapPageEnd(byte[] Cookie, string? CutShortBy);

/// <summary>One connection to a directory. Every call blocks, and fails with an <see cref="LdapException"/>.</summary>
internal sealed unsafe class LdapSession : IDisposable
{
    private const int MaxMessageBytes = 1 << 20;
    private const int MaxValueBytes = 1024;
    private const int MaxValues = 32;
    private const int MaxReasonBytes = 255;

    private readonly nint session;
    private readonly string scheme;
    private readonly TimeSpan timeout;
    private readonly CancellationTokenSource deadline;
    private CancellationTokenRegistration hangUp;

    public LdapSession(string uri, TimeSpan timeout, CancellationToken stop)
    {
        (scheme, this.timeout, deadline) = (
            uri.Split(':')[0],
            timeout,
            CancellationTokenSource.CreateLinkedTokenSource(stop)
        );

        // For ldaps the library would shake hands inside its connect, beyond the reach of our deadline.
        Check(
            LibLdap.Initialize(out session, scheme == "ldaps" ? "ldap" + uri[scheme.Length..] : uri),
            "cannot use the URI"
        );
    }

    public void Open(LdapSettings settings)
    {
        Connect();
        var isLocal = scheme == "ldapi";
        if (settings.CaCertFile is { } file && !isLocal)
        {
            Trust(file);
        }

        if (scheme == "ldaps" || (settings.CaCertFile is not null && !isLocal))
        {
            Check(scheme == "ldaps" ? LibLdap.InstallTls(session) : LibLdap.StartTls(session, 0, 0), "TLS failed");
        }

        // On the local socket the server knows our account, unless the configuration gives another identity.
        var mechanism = isLocal && settings.BindDn is null ? "EXTERNAL" : null;

        // The extra byte gives even an empty password an address; a null one would not be sent at all.
        var password = Encoding.UTF8.GetBytes((settings.BindDn is null ? "" : settings.Password) + '\0');
        fixed (byte* start = password)
        {
            var credentials = new LibLdap.Bytes { Length = (nuint)password.Length - 1, Start = start };
            Check(LibLdap.Bind(session, settings.BindDn ?? "", mechanism, credentials, 0, 0, 0), "cannot log in");
        }
    }

    /// <param name="request">A server that ignores paging sends everything as one page.</param>
    /// <param name="found">Called for each entry, with a way to read an attribute that lasts for the call.</param>
    /// <param name="referred">Called for each place where the subtree continues.</param>
    public LdapPageEnd SearchPage(
        LdapPageRequest request,
        Action<Func<string, string[]>> found,
        Action<string> referred
    )
    {
        var id = StartSearch(request);
        while (true)
        {
            deadline.CancelAfter(timeout);
            var kind = LibLdap.NextMessage(session, id, 0, 0, out var message);
            try
            {
                switch (kind)
                {
                    case <= 0:
                        Check(
                            LibLdap.ServerDown,
                            $"the connection broke, or a message is over the limit of {MaxMessageBytes >> 20} MiB"
                        );
                        break;
                    case LibLdap.SearchEntry:
                        found(attribute => Values(message, attribute));
                        break;
                    case LibLdap.SearchReference:
                        Check(LibLdap.ParseReference(session, message, out var uris, 0, 0), "the reply is malformed");
                        referred(TakeFirst(uris) ?? "another server");
                        break;
                    case LibLdap.SearchResult:
                        return ReadEnd(message);
                }
            }
            finally
            {
                _ = LibLdap.FreeMessage(message);
            }
        }
    }

    public void Dispose()
    {
        hangUp.Dispose();
        deadline.Dispose();
        _ = LibLdap.Close(session, 0, 0);
    }

    /// <summary>
    /// The library's own time limit does not end a stalled TLS handshake, so from here on the deadline shuts the
    /// socket.
    /// </summary>
    private void Connect()
    {
        SetOptions();
        Check(LibLdap.Connect(session), "cannot connect");
        var unlimited = new LibLdap.TimeValue { Seconds = -1 };
        Set(LibLdap.OptionNetworkTimeout, &unlimited);

        int found;
        Check(LibLdap.GetOption(session, LibLdap.OptionDescriptor, &found), "cannot connect");
        var descriptor = found;
        hangUp = deadline.Token.Register(() => _ = LibLdap.ShutDownSocket(descriptor));
        deadline.CancelAfter(timeout);
    }

    private void SetOptions()
    {
        var (version, limit) = (3, new LibLdap.TimeValue { Seconds = (nint)timeout.TotalSeconds });
        nint buffer;
        nuint maxMessage = MaxMessageBytes;
        Set(LibLdap.OptionProtocolVersion, &version);
        Set(LibLdap.OptionNetworkTimeout, &limit);

        // For a switch, any pointer is on and null is off. A referral would take the password to another server.
        Set(LibLdap.OptionRestart, &version);
        Set(LibLdap.OptionReferrals, null);
        Check(LibLdap.GetOption(session, LibLdap.OptionSocketBuffer, &buffer), "cannot limit the size of replies");
        _ = LibLdap.ControlSocketBuffer(buffer, LibLdap.SetMaxIncoming, &maxMessage);
    }

    private void Trust(string file)
    {
        var (demand, asServer) = (LibLdap.DemandCertificate, 0);
        Set(LibLdap.OptionRequireCertificate, &demand);
        if (
            !File.Exists(file)
            || LibLdap.SetTextOption(session, LibLdap.OptionCaCertFile, file) != 0
            || LibLdap.SetOption(session, LibLdap.OptionNewTlsContext, &asServer) != 0
        )
        {
            throw new LdapException($"cannot read the certificates in BrowseLDAPCACertFile {file}");
        }
    }

    private int StartSearch(LdapPageRequest request)
    {
        var control = request.Size == 0 ? 0 : PageControl(request);
        var code = LibLdap.Search(
            session,
            request.BaseDn,
            LibLdap.ScopeSubtree,
            request.Filter,
            [.. request.Attributes, null],
            0,
            [control, 0],
            0,
            0,
            0,
            out var id
        );
        if (control != 0)
        {
            LibLdap.FreeControl(control);
        }

        Check(code, "the search failed");
        return id;
    }

    private nint PageControl(LdapPageRequest request)
    {
        fixed (byte* start = request.Cookie)
        {
            var cookie = new LibLdap.Bytes { Length = (nuint)request.Cookie.Length, Start = start };
            Check(
                LibLdap.CreatePageControl(session, request.Size, cookie, 0, out var control),
                "cannot ask for a page"
            );
            return control;
        }
    }

    private string[] Values(nint entry, string attribute)
    {
        var values = LibLdap.GetValues(session, entry, attribute);
        List<string> texts = [];
        for (var index = 0; values is not null && values[index] is not null && index < MaxValues; index++)
        {
            if (values[index]->Length <= MaxValueBytes)
            {
                texts.Add(Encoding.UTF8.GetString(values[index]->Span));
            }
        }

        LibLdap.FreeValues(values);
        return [.. texts];
    }

    private LdapPageEnd ReadEnd(nint message)
    {
        Check(
            LibLdap.ParseResult(session, message, out var code, 0, 0, out var referrals, out var controls, 0),
            "the reply is malformed"
        );
        byte[] cookie = [];
        if (
            LibLdap.FindControl(LibLdap.PagedResultsControl, controls, 0) is not 0 and var control
            && LibLdap.ParsePageControl(session, control, out _, out var next) == 0
        )
        {
            cookie = next.Span.ToArray();
            LibLdap.FreeMemory(next.Start);
        }

        LibLdap.FreeControls(controls);
        var referral = TakeFirst(referrals);
        if (code is LibLdap.SizeLimitExceeded or LibLdap.TimeLimitExceeded)
        {
            return new LdapPageEnd(cookie, Reason(code));
        }

        Check(code, referral is null ? "the search failed" : $"BrowseLDAPDN is held by {referral}, which is not asked");
        return new LdapPageEnd(cookie, null);
    }

    /// <summary>The first of a list of texts, which is freed.</summary>
    private static string? TakeFirst(nint* texts)
    {
        var first = texts is null ? null : Marshal.PtrToStringUTF8(*texts);
        LibLdap.FreeTexts(texts);
        return first is null ? null : SafeText.Line(first, MaxReasonBytes);
    }

    private void Set(int option, void* value) =>
        Check(LibLdap.SetOption(session, option, value), "cannot set up the connection");

    private void Check(int code, string what)
    {
        if (code == 0)
        {
            return;
        }

        var cause = code switch
        {
            _ when deadline.IsCancellationRequested => "no answer in time",
            LibLdap.ConnectError =>
                "the handshake broke off, or the certificate is not trusted for that name (see BrowseLDAPCACertFile)",
            _ => Reason(code),
        };
        throw new LdapException($"{what}: {cause}", code);
    }

    /// <summary>The name of a result and, where it is the server's, what the server said with it.</summary>
    private string Reason(int code)
    {
        var name = Marshal.PtrToStringUTF8(LibLdap.ErrorText(code)) ?? $"result {code}";
        nint text = 0;
        if (code < 0 || session == 0 || LibLdap.GetOption(session, LibLdap.OptionDiagnosticMessage, &text) != 0)
        {
            return name;
        }

        var said = SafeText.Line(Marshal.PtrToStringUTF8(text), MaxReasonBytes);
        LibLdap.FreeMemory((void*)text);
        return said.Length == 0 ? name : $"{name}: {said}";
    }
}
